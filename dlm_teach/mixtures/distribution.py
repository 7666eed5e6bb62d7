"""Mixtures of normal or Student-t distributions, one for each time (W&H §12.2.2)."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from scipy.optimize.elementwise import find_root

from ..core.cycle import Array
from ..core.marginals import check_probability, log_density
from ..core.series import position
from ..core.terms import numbers

__all__ = ["Mixture"]


class Mixture:
    """T[means, scales] on ``dofs`` degrees of freedom, mixed along the last axis by ``weights``.

    Time comes first if there is an ``index``, and ``at`` picks one time.

    >>> from dlm_teach.mixtures import Mixture
    >>> law = Mixture([0.5, 0.5], means=[0, 4], scales=[1, 1])
    >>> print(law.mean, law.variance, law.cdf(2), np.round(law.interval(0.9), 2))
    2.0 5.0 0.5 [-1.28  5.28]
    """

    def __init__(
        self, weights: Any, means: Any, scales: Any, dofs: Any = np.inf, index: Any = None
    ) -> None:
        given = {"weights": weights, "means": means, "scales": scales, "dofs": dofs}
        parts = [np.atleast_1d(numbers(value, name)) for name, value in given.items()]
        try:
            self.weights, self.means, self.scales, self.dofs = np.broadcast_arrays(*parts)
        except ValueError:
            raise ValueError(
                f"weights, means, scales and dofs have shapes {[X.shape for X in parts]}. "
                "Give each one value for every component, or one for all."
            ) from None
        self.index: pd.Index = index if isinstance(index, pd.Index | None) else pd.Index(index)
        if index is not None and (self.weights.ndim < 2 or len(index) != len(self.weights)):
            raise ValueError(f"index has {len(index)} times. Give a row of components for each.")
        if (self.weights < 0).any() or not np.allclose(self.weights.sum(-1), 1):
            raise ValueError("weights must be 0 or more, and sum to 1 along their last axis.")
        if (self.scales < 0).any():
            raise ValueError("scales are variances, or their Student-t kin. Make them 0 or more.")
        if (self.dofs < 0).any():
            raise ValueError("dofs cannot be negative. Leave them out for normal components.")

    def at(self, label: Any) -> "Mixture":
        """Return the mixture at one time."""
        if self.index is None:
            raise ValueError("This mixture is already that of a single time.")
        t = position(self.index, label, "The time")
        return Mixture(self.weights[t], self.means[t], self.scales[t], self.dofs[t])

    def _points(self, x: Any) -> Array:
        x, shape = numbers(x, "x"), self.weights.shape[:-1]
        if any(
            i != j and 1 not in (i, j) for i, j in zip(x.shape[::-1], shape[::-1], strict=False)
        ):
            raise ValueError(
                f"x has shape {x.shape}, but the mixtures have shape {shape}. Give one x for "
                "each, or pick a single time with .at(time)."
            )
        return x

    @property
    def mean(self) -> Array:
        """The weighted average of the components' centres."""
        return np.vecdot(self.weights, self.means)

    @property
    @np.errstate(all="ignore")
    def variance(self) -> Array:
        """The variance itself, not a scale: infinite on two degrees of freedom or fewer."""
        within = np.where(self.dofs <= 2, np.inf, self.scales / (1 - 2 / self.dofs))
        each = within + (self.means - self.mean[..., None]) ** 2
        return np.where(self.weights > 0, self.weights * each, 0).sum(-1)

    @np.errstate(all="ignore")
    def parts(self, x: Any) -> Array:
        """Return each component's density at x times its weight, along a last axis."""
        squares = (self._points(x)[..., None] - self.means) ** 2 / self.scales
        return self.weights * np.exp(log_density(squares, np.log(self.scales), self.dofs))

    def pdf(self, x: Any) -> Array:
        """Return the density at x."""
        return self.parts(x).sum(-1)

    def cdf(self, x: Any) -> Array:
        """Return the probability of a value below x."""
        return _cdf(self._points(x), self.weights, self.means, self.scales, self.dofs)

    def quantile(self, probability: float) -> Array:
        """Return the point with this much probability below it."""
        check_probability(probability, "probability")
        count = self.weights.shape[-1]
        p, m, C, n = (
            X.reshape(-1, count) for X in (self.weights, self.means, self.scales, self.dofs)
        )
        z = np.where(np.isinf(n), special.ndtri(probability), special.stdtrit(n, probability))
        own = m + z * np.sqrt(C)  # the answer lies among the components' own quantiles
        low, high = np.where(p > 0, own, np.inf).min(-1), np.where(p > 0, own, -np.inf).max(-1)
        found = find_root(
            lambda x, i: _cdf(x, p[i], m[i], C[i], n[i]) - probability,
            (low, high),
            args=(np.arange(len(p)),),
            tolerances={"fatol": 1e-14 * min(probability, 1 - probability)},
        )
        at_an_end = np.where(_cdf(low, p, m, C, n) > probability - 1e-12, low, high)
        return np.where(found.success, found.x, at_an_end).reshape(self.weights.shape[:-1])[()]

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the central interval, which may span a trough between two peaks."""
        check_probability(level, "level")
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def __repr__(self) -> str:
        span = "" if self.index is None else f", {self.index[0]} to {self.index[-1]}"
        return f"Mixture of {self.weights.shape[-1]} components{span}"


class MixtureForecast(Mixture):
    """The mixture for Y at each step ahead, under the names that every forecast has."""

    @property
    def f(self) -> Array:
        """The forecast mean."""
        return self.mean

    @property
    def predictive(self) -> Mixture:
        """The forecast distribution of each series at each time."""
        return self


@np.errstate(all="ignore")
def _cdf(x: Array, p: Array, m: Array, C: Array, n: Array) -> Array:
    gap = x[..., None] - m
    z = np.where((C == 0) & (gap == 0), np.inf, gap / np.sqrt(C))
    return np.vecdot(p, special.ndtr(z) if np.isinf(n).all() else special.stdtr(n, z))


class OneStep(ABC):
    """What follows from a result's observations and its mixture forecasts of them."""

    y: Array

    @property
    @abstractmethod
    def predictive(self) -> Mixture:
        """The one-step forecasts."""

    @property
    def f(self) -> Array:
        """The mean of each one-step forecast."""
        return self.predictive.mean

    @property
    def e(self) -> Array:
        """The one-step forecast errors."""
        return self.y - self.f

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the central one-step forecast intervals."""
        return self.predictive.interval(level)
