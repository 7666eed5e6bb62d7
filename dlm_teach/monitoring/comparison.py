"""Models and discount factors ranked by how well they forecast the same data (W&H §11.4)."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.filtering import filter
from ..core.fit import Fit
from ..core.model import DLM
from ..core.prior import Prior
from ..core.terms import as_discount, count, each, numbers
from ..estimation.surface import ENTRIES_A_PASS, stacked
from .diagnostics import accuracy, opening_points

__all__ = ["Comparison", "DiscountGrid", "choose_discounts", "compare_models"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Scores on the times at which every model had a forecast.

    ``scores`` has a row for each model; its log Bayes factor is against the ``best``.
    ``log_densities`` has a column for each, and a row for each time scored.

    >>> y = dlm.datasets.load("nile")["flow"]
    >>> result = dlm.compare_models({"level": dlm.polynomial(1), "line": dlm.polynomial(2)}, y)
    >>> result.best, result.left_out, len(result.log_densities)
    ('line', 3, 97)
    """

    scores: pd.DataFrame
    log_densities: pd.DataFrame
    best: Any
    left_out: int  # observations before the first time scored

    def __repr__(self) -> str:
        rows = self.scores.to_string(float_format="{:.5g}".format)
        return f"{_scope(self.log_densities.index, self.left_out)}\n{rows}"


def compare_models(
    models: Mapping[Any, DLM | Fit], y: Any = None, prior: Prior | None = None, *, skip: int = 0
) -> Comparison:
    """Score named fits of one series, or named models to be filtered on ``y``, side by side.

    With no prior a larger model starts forecasting later, so the fits' own ``loglik`` sum
    different times. Here only the times that all of them forecast count, less the first ``skip``.

    >>> models = {d: dlm.polynomial(1, discount=d) for d in (0.8, 1.0)}
    >>> result = dlm.compare_models(models, dlm.datasets.load("nile")["flow"])
    >>> dlm.table(result)["log Bayes factor"].round(1).to_dict()
    {0.8: 0.0, 1.0: -17.8}
    """
    if not isinstance(models, Mapping) or not models:
        raise ValueError("models must name each model or fit: {'steady': one, 'growing': two}.")
    fits = {name: _as_fit(name, model, y, prior) for name, model in models.items()}
    (first_name, first), *_ = fits.items()
    common = np.arange(len(first.index)) >= count(skip, "skip", least=0)
    for name, fit in fits.items():
        if not (fit.index.equals(first.index) and np.array_equal(fit.y, first.y, equal_nan=True)):
            raise ValueError(
                f"{name!r} and {first_name!r} are fits of different data, so their likelihoods "
                "cannot be compared. Fit both to the same series, on the same scale."
            )
        whole = (fit.run.steps.used == ~np.isnan(fit.task.y)).all((1, 2))
        common &= whole & ~np.isnan(fit.log_densities)
    _check_some(common)
    densities = pd.DataFrame({name: fit.log_densities for name, fit in fits.items()}, first.index)
    loglik = densities[common].sum()
    scores = pd.DataFrame({"log likelihood": loglik, "log Bayes factor": loglik - loglik.max()})
    if first.y.ndim == 1:
        rows = [accuracy(fit.y, np.where(common, fit.f, np.nan)) for fit in fits.values()]
        scores = scores.join(pd.DataFrame(rows, scores.index))
    best, left_out = list(fits)[loglik.argmax()], opening_points(first.y, common)
    scores["forecasts"], scores["left out"] = common.sum(), left_out
    return Comparison(scores, densities[common], best, left_out)


@dataclass(frozen=True, eq=False, repr=False)
class DiscountGrid:
    """The log likelihood of every combination of discounts, and the ``fit`` of the ``best``.

    ``loglik`` has one axis for each name in ``grid``. ``index`` holds the times scored.

    >>> y = dlm.datasets.load("nile")["flow"]
    >>> result = dlm.choose_discounts(lambda d: dlm.polynomial(1, discount=d), y, d=[0.7, 1])
    >>> result.loglik.shape, result.fit.model
    ((2,), DLM with 1 state: trend (discount 0.7); V learned)
    """

    grid: dict[str, Array]
    loglik: Array
    best: dict[str, float]
    fit: Fit
    index: pd.Index
    left_out: int  # observations before the first time scored

    def profile(self, name: str) -> Array:
        """Return the best log likelihood at each value of one discount."""
        if name not in self.grid:
            raise ValueError(f"There is no discount {name!r}. Choose from {list(self.grid)}.")
        return self.loglik.max(tuple(i for i, other in enumerate(self.grid) if other != name))

    def __repr__(self) -> str:
        best = ", ".join(f"{name} = {value:g}" for name, value in self.best.items())
        return (
            f"Best of {self.loglik.size} settings: {best}, log likelihood {self.loglik.max():.2f}\n"
            f"{_scope(self.index, self.left_out)}"
        )


def choose_discounts(
    build: Callable[..., DLM], y: Any, prior: Prior | None = None, *, skip: int = 0, **grid: Any
) -> DiscountGrid:
    """Try every combination of discount factors, as a batch, and keep the likeliest.

    Each further keyword names an argument of ``build``, which returns the model, and lists
    its values. The first ``skip`` times are not scored.

    >>> def build(trend, season):
    ...     return dlm.polynomial(2, discount=trend) + dlm.fourier(4, discount=season)
    >>> y = np.log(dlm.datasets.load("uk_gas_quarterly").iloc[:, 0])
    >>> dlm.choose_discounts(build, y, trend=[0.8, 0.9, 1], season=[0.7, 0.8, 0.9, 1]).best
    {'trend': 0.8, 'season': 0.7}
    """
    if not callable(build) or not grid:
        raise ValueError(
            "Give a function that builds the model, and values for each of its arguments: "
            "choose_discounts(lambda d: dlm.polynomial(1, discount=d), y, d=[0.8, 0.9, 1])."
        )
    axes = {name: numbers(values, name).ravel() for name, values in grid.items()}
    for name, values in axes.items():
        as_discount(each(values), name)
    settings = np.stack(np.meshgrid(*axes.values(), indexing="ij"), -1).reshape(-1, len(axes))

    def model(values: Array) -> DLM:
        return build(**dict(zip(axes, values.tolist(), strict=True)))

    with warnings.catch_warnings():  # only the winner's warnings matter, and it is run again
        warnings.simplefilter("ignore")
        first = _as_fit("The model that build returns", model(settings.max(0)), y, prior)
        size = max(1, ENTRIES_A_PASS // first.R.size)
        pieces = (settings[i : i + size] for i in range(0, len(settings), size))
        densities = np.hstack([_densities(list(map(model, part)), y, prior) for part in pieces])
    common = ~np.isnan(densities).all(1) & (np.arange(len(densities)) >= count(skip, "skip", 0))
    _check_some(common)
    loglik = np.where(np.isnan(densities), -np.inf, densities)[common].sum(0)
    winner = settings[loglik.argmax()]
    best, fit = dict(zip(axes, winner.tolist(), strict=True)), filter(model(winner), y, prior)
    loglik = loglik.reshape([len(values) for values in axes.values()])
    loglik.flags.writeable = False
    left_out = opening_points(first.y, common)
    return DiscountGrid(axes, loglik, best, fit, first.index[common], left_out)


def _densities(models: list[DLM], y: Any, prior: Prior | None) -> Array:
    try:
        batch = stacked(models)
    except ValueError:  # they differ in more than their numbers
        return np.column_stack([filter(model, y, prior).log_densities for model in models])
    densities = filter(batch, y, prior).log_densities
    return densities.reshape(len(densities), -1) + np.zeros(len(models))


def _as_fit(name: Any, model: Any, y: Any = None, prior: Prior | None = None) -> Fit:
    fit = filter(model, y, prior) if isinstance(model, DLM) and y is not None else model
    if not isinstance(fit, Fit):
        raise ValueError(f"{name} is a {type(fit).__name__}. Give a fit, or a model and y.")
    if fit.layout.batch:
        raise ValueError(f"{name} is a batch. Give one model and one series, without each().")
    return fit


def _check_some(common: Array) -> None:
    if not common.any():
        raise ValueError(
            "There is no time at which every model has a forecast to score. "
            "Give more data, a prior or a smaller skip."
        )


def _scope(index: pd.Index, left_out: int) -> str:
    return (
        f"Scored on {len(index)} times, {index[0]} to {index[-1]}; "
        f"{left_out} opening point{'s' * (left_out != 1)} left out"
    )
