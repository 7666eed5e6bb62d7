"""Maximum likelihood for whatever a model leaves open (Petris §4.1)."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.cycle import Array
from ..core.filtering import filter
from ..core.fit import Fit
from ..core.model import DLM
from ..core.prior import Prior
from ..core.terms import as_term, count
from .search import Summit, search
from .surface import Surface, variances

__all__ = ["Estimate", "mle"]

NO_LOSS = 1e-3  # a variance is at zero if a tenth of it fits as well, to within this


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """The likeliest ``params``, their ``covariance``, and the ``fit`` of the model at them.

    A parameter that ends on an edge, or that the data do not determine, has a standard error of
    NaN, and the others' hold it fixed. ``notes`` repeats any warnings.

    >>> y = dlm.datasets.load("nile")["flow"]
    >>> best = dlm.mle(lambda p: dlm.DLM(F=1, G=1, V=np.exp(p[0]), W=np.exp(p[1])), y, [9, 7])
    >>> values, errors = best.delta(np.exp)
    >>> values.round(-1), errors.round(-2)
    (array([15100.,  1470.]), array([3100., 1300.]))
    """

    params: Array
    covariance: Array
    converged: bool
    fit: Fit
    notes: tuple[str, ...]

    @property
    def se(self) -> Array:
        """The standard errors of ``params``, from the curvature at the maximum."""
        return np.sqrt(np.diag(self.covariance))

    @property
    def loglik(self) -> float:
        return self.fit.loglik

    @property
    def aic(self) -> float:
        """Akaike's criterion. It compares only models whose ``loglik`` sum the same times."""
        return 2 * len(self.params) - 2 * self.loglik

    @property
    def model(self) -> DLM:
        return self.fit.model

    def delta(self, g: Callable[[Array], Any]) -> tuple[Array, Array]:
        """Return g(params) and its standard errors, by the delta method."""
        h = 1e-4 * np.where(np.isnan(self.se), abs(self.params) + 1e-8, self.se)
        x, value = self.params, np.asarray(g(self.params.copy()), float)
        D = np.array([np.subtract(g(x + step), g(x - step)).ravel() for step in np.diag(h)]).T
        D = D / (2 * h)
        se = np.sqrt(np.vecdot(D @ np.nan_to_num(self.covariance), D))
        se[(D[:, np.isnan(self.se)] != 0).any(1)] = np.nan
        return value[()], se.reshape(value.shape)[()]

    def __repr__(self) -> str:
        state = "Maximum" if self.converged else "Not converged:"
        lines = [f"{state} log likelihood {self.loglik:.2f}, AIC {self.aic:.2f}"]
        for i, (value, se) in enumerate(zip(self.params, self.se, strict=True)):
            lines.append(f"params[{i}] = {value:.4g}" + ("" if np.isnan(se) else f" ± {se:.2g}"))
        return "\n".join([*lines, *self.notes])


def mle(
    build: Callable[[Array], DLM],
    y: Any,
    start: Any,
    prior: Prior | None = None,
    *,
    bounds: Any = None,
    interventions: Mapping[Any, Any] | None = None,
    iterations: int = 500,
) -> Estimate:
    """Find the ``params`` for which the model ``build(params)`` makes y likeliest.

    The search climbs from ``start`` to a local maximum, so try several starts. It works best if
    any numbers make a model: use exp for a variance and ``estimation.stationarity.stationary``
    for an autoregression. Otherwise give ``bounds``, a (lower, upper) pair for each parameter
    with None for no limit. It warns if it has not converged or a variance ends at zero.

    >>> def build(params):
    ...     return dlm.DLM(F=1, G=1, V=np.exp(params[0]), W=np.exp(params[1]))
    >>> dlm.mle(build, dlm.datasets.load("nile")["flow"], start=[0, 0])
    Maximum log likelihood -632.55, AIC 1269.09
    params[0] = 9.622 ± 0.21
    params[1] = 7.292 ± 0.87
    """
    if not callable(build):
        raise ValueError("build must be a function that turns a list of parameters into a model.")
    x = np.atleast_1d(as_term(start, "start").plain())
    if x.ndim != 1:
        raise ValueError("start must be a flat list, with a first guess at each parameter.")
    surface = Surface(build, y, prior, interventions, *_limits(bounds, x))
    count(iterations, "iterations")
    with warnings.catch_warnings(), np.errstate(all="ignore"):  # the search tries wild values
        warnings.simplefilter("ignore")
        _check_start(filter(build(x.copy()), y, prior, interventions=interventions), len(x))
        summit = search(surface.fenced(x), x, iterations)
        x, covariance, notes = summit.x, np.full((len(x), len(x)), np.nan), [_NOT_CONVERGED]
        if summit.converged:
            covariance, notes = _uncertainty(surface, summit)
            polished = x + np.nan_to_num(covariance) @ summit.gradient  # one Newton step
            x = polished if (abs(polished - x) < 0.01 * summit.unit).all() else x
    for note in notes:
        warnings.warn(note, stacklevel=2)
    fit = filter(build(x.copy()), y, prior, interventions=interventions)
    x.flags.writeable = covariance.flags.writeable = False
    return Estimate(x, covariance, summit.converged, fit, tuple(notes))


_NOT_CONVERGED = (
    "The search has not converged: the likelihood was still rising when it stopped. Try another "
    "start or more iterations. If it never ends, the model may fit y exactly."
)


def _limits(bounds: Any, start: Array) -> tuple[Array, Array]:
    try:
        pairs = np.array([(None, None)] * len(start) if bounds is None else bounds, float)
    except (TypeError, ValueError):
        pairs = np.zeros(0)
    if pairs.shape != (len(start), 2):
        raise ValueError(f"bounds must be {len(start)} pair(s) (lower, upper), such as (0, None).")
    lower, upper = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs).T
    if ((start < lower) | (start > upper)).any():
        raise ValueError("start lies outside the bounds. Move it between them.")
    return lower, upper


def _check_start(fit: Fit, parameters: int) -> None:
    if fit.layout.batch:
        raise ValueError("mle fits one model to one series. Leave out each().")
    forecast = fit.run.steps.used[~np.isnan(fit.log_densities)].sum()
    if not np.isfinite(fit.loglik):
        raise ValueError("The likelihood is zero at start. Start nearer the scale of the data.")
    if forecast <= parameters:
        raise ValueError(
            f"y is too short: {forecast} of its values have a forecast, and {parameters} "
            f"parameter(s) need at least {parameters + 1}. Give more data or a smaller model."
        )


def _uncertainty(surface: Surface, summit: Summit) -> tuple[Array, list[str]]:
    """Invert the information on the parameters that have any, and say what ails the rest."""
    x, _, unit, size, _ = summit
    information = surface.information(x, 0.01 * unit)
    at_zero, notes = _variances_at_zero(surface, x, unit)
    on_edge = ~np.isfinite(np.diag(information)) & ~at_zero
    free = ~on_edge & ~at_zero & (np.diag(information) * size**2 > 0.01)
    covariance, chosen = np.full(information.shape, np.nan), np.ix_(free, free)
    if free.any():
        scale = np.sqrt(np.outer(np.diag(information), np.diag(information)))[chosen]
        correlation = information[chosen] / scale
        if np.isfinite(correlation).all() and np.linalg.eigvalsh(correlation)[0] > 1e-4:
            covariance[chosen] = np.linalg.inv(correlation) / scale
    unsure = np.isnan(np.diag(covariance)) & ~at_zero & ~on_edge
    if on_edge.any():
        notes.append(f"The maximum is at an edge of {_named(on_edge)}: no standard error there.")
    if unsure.any():
        notes.append(
            f"The likelihood is flat in {_named(unsure)}, so there is no standard error. "
            "The data cannot tell these values from others: fix one, or simplify the model."
        )
    return covariance, notes


def _variances_at_zero(surface: Surface, x: Array, unit: Array) -> tuple[Array, list[str]]:
    """Find the variances that the model has no use for, and the parameters that set them."""
    model = surface.build(x.copy())
    found = list(variances(model))
    best, *without = surface.of([model, *(shrunk for _, _, shrunk in found)])
    needless = {
        name for (name, _, _), at in zip(found, without, strict=True) if abs(at - best) < NO_LOSS
    }
    sizes = {name: value for name, value, _ in found}
    setting, notes = np.zeros(len(x), bool), {}
    for i, step in enumerate(np.diag(0.01 * unit)):
        moved = surface.model(x + step) or surface.model(x - step) or model
        changed = [name for name, value, _ in variances(moved) if value != sizes.get(name)]
        zero = [name for name in changed if name in needless or name not in sizes]
        setting[i] = bool(zero) and zero == changed
        for name in zero if setting[i] else []:
            notes[name] = (
                f"The variance {name} ends at zero, so params[{i}] has no standard error. "
                "The model fits as well without it, which does not prove that it is zero."
            )
    return setting, list(notes.values())


def _named(chosen: Array) -> str:
    return " and ".join(f"params[{i}]" for i in np.flatnonzero(chosen))
