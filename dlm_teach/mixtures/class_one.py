"""Multi-process models of class I: one of several DLMs holds throughout (W&H §12.2)."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..core.cycle import Array
from ..core.fit import Fit
from ..core.forecasting import forecast
from ..core.marginals import Marginals
from ..core.smoothing import smooth
from .collapsing import log_probabilities, normalise
from .distribution import Mixture, MixtureForecast, OneStep

__all__ = ["Averaged", "average"]


class Averaged(OneStep):
    """Several fits, weighed by ``p``: each model's probability (T, k), given the data so far.

    ``predictive``, ``state`` and ``component`` give Mixtures, as does ``dlm.forecast``.
    ``dlm.smooth`` weighs each model's smoothed past by its final probability.

    >>> from dlm_teach.mixtures import average
    >>> models = dlm.DLM(F=1, G=1, V=1, W=dlm.each([0, 9]))
    >>> average(dlm.filter(models, [0, 5], dlm.Prior(m=0, C=1)))
    Average of 2 models over 2 times, 1 to 2
    log likelihood -6.07
    probabilities at 2: 0.005, 0.995
    """

    def __init__(self, fits: Sequence[Fit], probabilities: Any) -> None:
        self.fits, self.index, self.layout = tuple(fits), fits[0].index, fits[0].layout
        self.y = fits[0].y[:, 0] if self.layout.batch else fits[0].y
        scores = _side_by_side(fits, [fit.log_densities for fit in fits])
        k = scores.shape[1]
        if k < 2:
            raise ValueError("There is only one model. Give a list of fits, or use dlm.each().")
        even = np.full(k, 1 / k) if probabilities is None else probabilities
        log_p = log_probabilities(even, "probabilities", (k,))
        shared: Array = np.asarray(~np.isnan(scores).any(1))  # all are judged on the same data
        totals = np.vstack([log_p, np.where(shared[:, None], scores, 0)]).cumsum(0)
        weights, evidence = normalise(totals)
        self._before, self.p = weights[:-1], weights[1:]
        self.log_densities = np.where(shared, np.diff(evidence), np.nan)
        self.loglik = float(evidence[-1])

    @cached_property
    def predictive(self) -> Mixture:
        """The one-step forecasts, weighed as they were before each observation."""
        return _mix(self.fits, self._before, [fit.predictive for fit in self.fits])

    def state(self, which: Any = 0) -> Mixture:
        """Return a state that all the models have, given the data so far."""
        return _mix(self.fits, self.p, [fit.state(which) for fit in self.fits])

    def component(self, which: str | int | None = None) -> Mixture:
        """Return a component's part in the mean response; with no argument, all of it."""
        return _mix(self.fits, self.p, [fit.component(which) for fit in self.fits])

    def __repr__(self) -> str:
        (T, k), last = self.p.shape, self.index[-1]
        return (
            f"Average of {k} models over {T} times, {self.index[0]} to {last}\n"
            f"log likelihood {self.loglik:.2f}\n"
            f"probabilities at {last}: {', '.join(f'{p:.3f}' for p in self.p[-1])}"
        )


class AveragedPast:
    """Every model's smoothed result, weighed by ``p``, the probabilities given all the data."""

    def __init__(self, fit: Averaged, method: str) -> None:
        self.fit, self.index, self.p = fit, fit.index, fit.p[-1]
        self.pasts = tuple(smooth(one, method=method) for one in fit.fits)

    def state(self, which: Any = 0) -> Mixture:
        """Return a state that all the models have, given all the data."""
        return _mix(self.fit.fits, self.p[None], [past.state(which) for past in self.pasts])

    def component(self, which: str | int | None = None) -> Mixture:
        """Return a component's part in the mean response; with no argument, all of it."""
        return _mix(self.fit.fits, self.p[None], [past.component(which) for past in self.pasts])

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the central intervals for the mean response F'θ."""
        return self.component().interval(level)

    def __repr__(self) -> str:
        return f"Smoothed average of {len(self.p)} models, {self.index[0]} to {self.index[-1]}"


def average(fits: Fit | Sequence[Fit], probabilities: Any = None) -> Averaged:
    """Weigh models by how well each has forecast, starting from ``probabilities`` (or evenly).

    ``fits`` is one fit of a batch, or a list of fits of the same series. A time counts only if
    every model had a forecast for it.

    >>> from dlm_teach.mixtures import average
    >>> models = dlm.DLM(F=1, G=1, V=dlm.each([1, 33]))
    >>> average(dlm.filter(models, [4], dlm.Prior(m=0, C=3)), [0.9, 0.1]).p.round(3)
    array([[0.82, 0.18]])
    """
    listed: list[Any] = list(fits) if isinstance(fits, list | tuple) else [fits]
    if not listed or not all(isinstance(fit, Fit) for fit in listed):
        raise ValueError("fits must come from dlm.filter(): one fit of a batch, or a list of fits.")
    first = listed[0]
    for fit in listed:
        y = fit.task.y
        alike = fit.index.equals(first.index) and fit.layout.vector == first.layout.vector
        alike = alike and y.shape[2] == first.task.y.shape[2]
        if not alike or not np.array_equal(
            y, np.broadcast_to(first.task.y[:, :1], y.shape), equal_nan=True
        ):
            raise ValueError("The fits are of different series. Give every model the same y.")
    return Averaged(listed, probabilities)


@forecast.register  # type: ignore[arg-type]
def _forecast(  # type: ignore[misc]
    fit: Averaged, steps: int, x: Any = None, *, interventions: Mapping[Any, Any] | None = None
) -> MixtureForecast:
    """Every model gets the ``interventions``, and every model with regressors gets ``x``."""
    driven = [any(block.regressors for block in one.model.blocks) for one in fit.fits]
    laws = []
    for one, needs_x in zip(fit.fits, driven, strict=True):
        its_x = x if needs_x or not any(driven) else None
        ahead = forecast(one, steps, its_x, interventions=interventions)
        if ahead.layout.batch != one.layout.batch:
            raise ValueError("each() in interventions would add models. Give plain values.")
        laws.append(ahead.predictive)
    law = _mix(fit.fits, fit.p[-1:], laws)
    return MixtureForecast(law.weights, law.means, law.scales, law.dofs, law.index)


@smooth.register  # type: ignore[arg-type]
def _smooth(fit: Averaged, *, method: str = "auto") -> AveragedPast:  # type: ignore[misc]
    return AveragedPast(fit, method)


def _side_by_side(fits: Sequence[Fit], arrays: Sequence[Array]) -> Array:
    """Put the models along a last axis, whether they came as a batch or one by one."""
    pairs = zip(fits, arrays, strict=True)
    last = [np.moveaxis(X, 1, -1) if fit.layout.batch else X[..., None] for fit, X in pairs]
    return np.concatenate(last, -1)


def _mix(fits: Sequence[Fit], p: Array, laws: Sequence[Marginals]) -> Mixture:
    spread = [np.broadcast_arrays(law.mean, law.scale, law.dof) for law in laws]
    means, scales, dofs = (_side_by_side(fits, arrays) for arrays in zip(*spread, strict=True))
    return Mixture(p[:, None] if means.ndim > 2 else p, means, scales, dofs, laws[0].index)
