"""Multi-process models of class I: one of several DLMs holds throughout (W&H §12.2)."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..core.cycle import Array
from ..core.fit import Fit
from ..core.forecasting import forecast
from ..core.marginals import Marginals
from .collapsing import log_probabilities, normalise
from .distribution import Mixture

__all__ = ["Averaged", "average"]


class Averaged:
    """Several fits, weighed by ``p``: each model's probability (T, k), given the data so far.

    ``predictive``, ``state``, ``component`` and ``forecast`` give Mixtures.

    >>> from dlm_teach.mixtures.class_one import average
    >>> models = dlm.DLM(F=1, G=1, V=1, W=dlm.each([0, 9]))
    >>> average(dlm.filter(models, [0, 5], dlm.Prior(m=0, C=1)))
    Average of 2 models over 2 times, 1 to 2
    log likelihood -6.07
    probabilities at 2: 0.005, 0.995
    """

    def __init__(self, fits: Sequence[Fit], probabilities: Any) -> None:
        self.fits, self.index, self.layout = tuple(fits), fits[0].index, fits[0].layout
        self.y = fits[0].y[:, 0] if self.layout.batch else fits[0].y
        scores = self._side_by_side([fit.log_densities for fit in fits])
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

    def _side_by_side(self, arrays: Sequence[Array]) -> Array:
        pairs = zip(self.fits, arrays, strict=True)
        last = [np.moveaxis(X, 1, -1) if fit.layout.batch else X[..., None] for fit, X in pairs]
        return np.concatenate(last, -1)

    def _mix(self, p: Array, laws: Sequence[Marginals]) -> Mixture:
        spread = [np.broadcast_arrays(law.mean, law.scale, law.dof) for law in laws]
        means, scales, dofs = map(self._side_by_side, zip(*spread, strict=True))
        return Mixture(p[:, None] if means.ndim > 2 else p, means, scales, dofs, laws[0].index)

    @cached_property
    def predictive(self) -> Mixture:
        """The one-step forecasts, weighed as they were before each observation."""
        return self._mix(self._before, [fit.predictive for fit in self.fits])

    @property
    def f(self) -> Array:
        """The mean of each one-step forecast."""
        return self.predictive.mean

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the central one-step forecast intervals."""
        return self.predictive.interval(level)

    def state(self, which: Any = 0) -> Mixture:
        """Return a state that all the models have, given the data so far."""
        return self._mix(self.p, [fit.state(which) for fit in self.fits])

    def component(self, which: str | int | None = None) -> Mixture:
        """Return a component's part in the mean response; with no argument, all of it."""
        return self._mix(self.p, [fit.component(which) for fit in self.fits])

    def forecast(self, steps: int, x: Any = None) -> Mixture:
        """Forecast 1 to ``steps`` times ahead. Every model with regressors is given ``x``."""
        driven = [any(block.regressors for block in fit.model.blocks) for fit in self.fits]
        laws = [
            forecast(fit, steps, x if needed or not any(driven) else None).predictive
            for fit, needed in zip(self.fits, driven, strict=True)
        ]
        return self._mix(self.p[-1:], laws)

    def __repr__(self) -> str:
        (T, k), last = self.p.shape, self.index[-1]
        return (
            f"Average of {k} models over {T} times, {self.index[0]} to {last}\n"
            f"log likelihood {self.loglik:.2f}\n"
            f"probabilities at {last}: {', '.join(f'{p:.3f}' for p in self.p[-1])}"
        )


def average(fits: Fit | Sequence[Fit], probabilities: Any = None) -> Averaged:
    """Weigh models by how well each has forecast, starting from ``probabilities`` (or evenly).

    ``fits`` is one fit of a batch, or a list of fits of the same series. A time counts only if
    every model had a forecast for it.

    >>> from dlm_teach.mixtures.class_one import average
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
