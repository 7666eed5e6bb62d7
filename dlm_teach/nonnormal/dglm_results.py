"""What a DGLM returns: moments on the scale of the link, and distributions on that of the data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.marginals import Marginals, check_probability
from ..core.prior import Prior
from ..core.terms import numbers
from .families import FAMILIES, Conjugate, Gamma
from .linear_bayes import SURE

__all__ = ["DGLMFit", "Predictive", "Response"]

quietly = np.errstate(all="ignore")  # an infinite mean or a log of 0 is an answer here


@dataclass(frozen=True, eq=False)
class Response:
    """The belief about μ at each time: a rate per unit of exposure, a probability or a mean.

    >>> fit = dlm.dglm.filter(dlm.polynomial(1), [7], dlm.Prior(m=1, C=0.25))
    >>> fit.response.mean.round(2), np.round(fit.response.interval(0.9), 2).ravel()
    (array([4.65]), array([2.65, 7.12]))
    """

    belief: Conjugate
    index: pd.Index

    @property
    @quietly
    def mean(self) -> Array:
        """The expected value."""
        return self.belief.mean()

    @quietly
    def quantile(self, probability: float) -> Array:
        """Return the point with this much probability below it."""
        check_probability(probability, "probability")
        return self.belief.quantile(probability)

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the ends of the central interval. For counts it covers ``level`` or more."""
        check_probability(level, "level")
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)


@dataclass(frozen=True, eq=False)
class Predictive(Response):
    """The forecast of Y at each time: negative binomial, beta-binomial or a scaled F.

    >>> law = dlm.dglm.filter(dlm.polynomial(1), [7], dlm.Prior(m=1, C=0.25)).predictive
    >>> law.probability(0).round(3), law.cdf(6).round(3), law.quantile(0.95)
    (array([0.098]), array([0.921]), array([7.]))
    """

    n: Array  # exposure, trials or shape

    @property
    @quietly
    def mean(self) -> Array:
        return self.belief.forecast(self.n)[0]

    @property
    @quietly
    def variance(self) -> Array:
        """The variance, from both the sampling and the doubt about μ."""
        return self.belief.forecast(self.n)[1]

    @quietly
    def quantile(self, probability: float) -> Array:
        """Return the least y that has this much probability at or below it."""
        check_probability(probability, "probability")
        points = self.belief.forecast_quantile(probability, self.n)
        return np.where(np.isnan(self.n + self.belief.r), np.nan, points)

    @quietly
    def cdf(self, y: Any) -> Array:
        """Return P(Y ≤ y), for one y or one for each time."""
        y = self._aligned(y)
        return np.where(y == np.inf, 1.0, self.belief.forecast_cdf(y, self.n))

    @quietly
    def log_probability(self, y: Any) -> Array:
        """Return log P(Y = y), or the log density of a gamma observation."""
        y = self._aligned(y)
        impossible = y <= 0 if isinstance(self.belief, Gamma) else (y < 0) | (y % 1 > 0)
        return np.where(impossible, -np.inf, self.belief.log_forecast(y, self.n))

    def probability(self, y: Any) -> Array:
        """Return P(Y = y), or the density of a gamma observation."""
        return np.exp(self.log_probability(y))

    def _aligned(self, y: Any) -> Array:
        y = numbers(y, "y")
        if y.ndim == 1 and self.n.ndim == 2:
            y = y[:, None]  # time comes first
        try:
            np.broadcast_shapes(y.shape, self.n.shape)
        except ValueError:
            raise ValueError(
                f"y has shape {y.shape}. Give one value, or one for each of the {len(self.n)} "
                "times. For a table of several values, give a column: y[:, None]."
            ) from None
        return y


class OnLinkScale:
    """Means and variances of the state, in a normal model's result, with the family beside them."""

    def __init__(self, moments: Any, family: str, link: str) -> None:
        self.moments, self.family, self.link = moments, family, link
        self.model, self.index = moments.model, moments.index

    def state(self, which: Any = 0) -> Marginals:
        """Return one state, or a combination. Its intervals treat the two moments as normal."""
        return self.moments.state(which)

    def component(self, which: str | int | None = None) -> Marginals:
        """Return a component's part in F'θ, likewise; with no argument, all of it."""
        return self.moments.component(which)

    @quietly
    def _matched(self, f: Array, q: Array) -> Conjugate:
        return FAMILIES[self.family][self.link].match(f, np.maximum(q, SURE))

    @cached_property
    def response(self) -> Response:
        """The conjugate belief about μ that has the moments of F'θ."""
        whole = self.component()
        return Response(self._matched(whole.mean, whole.scale), self.index)

    def __repr__(self) -> str:
        span = f"{len(self.index)} times, {self.index[0]} to {self.index[-1]}"
        batch = f", for a batch of {size}" if (size := self.moments.layout.batch) else ""
        model = repr(self.model).removesuffix("; V = 0")
        return f"{type(self).__name__} of {span}{batch}: {self.family}, {self.link} link\n{model}"


def _shared(name: str, meaning: str) -> Any:
    return property(lambda self: getattr(self.moments, name), doc=meaning)


class DGLMForecast(OnLinkScale):
    """The state (``a``, ``R``), λ (``f``, ``q``) and Y (``predictive``) at each step ahead."""

    a = _shared("a", "The prior mean of the state.")
    R = _shared("R", "The prior variance of the state.")
    W = _shared("W", "The evolution variance that was used.")
    f = _shared("f", "The prior mean of λ, on the scale of the link.")
    q = _shared("Q", "The prior variance of λ.")

    def __init__(self, moments: Any, family: str, link: str, n: Array) -> None:
        super().__init__(moments, family, link)
        self._n = moments.shaped(n)

    @cached_property
    def predictive(self) -> Predictive:
        """The forecast distribution of Y at each time."""
        return Predictive(self._matched(self.f, self.q), self.index, self._n)

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the lower and upper ends of the central forecast intervals for Y."""
        return self.predictive.interval(level)


class DGLMFit(DGLMForecast):
    """A filtered DGLM: ``f`` and ``q`` are the moments of λ, and ``predictive`` forecasts Y.

    ``state``, ``component`` and ``response`` are given the data so far. ``floored`` marks the
    times at which the filter's ``floor`` acted.

    >>> dlm.dglm.filter(dlm.polynomial(1, discount=0.9), [3, 0, 5], dlm.Prior(m=1, C=1))
    DGLMFit of 3 times, 1 to 3: poisson, log link
    DLM with 1 state: trend (discount 0.9)
    log likelihood -7.85, from 3 forecasts
    level at 3: 1.004 ± 0.351
    """

    y = _shared("y", "The observations, with NaN in gaps.")
    m = _shared("m", "The posterior mean of the state.")
    C = _shared("C", "The posterior variance of the state.")

    def __init__(self, moments: Any, family: str, link: str, n: Array, floored: Array) -> None:
        super().__init__(moments, family, link, n)
        self.floored: Array = moments.shaped(floored)
        self._used = moments.shaped(moments.run.steps.used, 1)

    @cached_property
    def log_densities(self) -> Array:
        """log p(Y_t | D_{t-1}); NaN where nothing was observed."""
        values = np.where(self._used, self.predictive.log_probability(self.y), np.nan)
        values.flags.writeable = False
        return values

    @property
    def loglik(self) -> Any:
        """The log predictive likelihood: the sum of ``log_densities``."""
        total = np.where(self._used, self.log_densities, 0).sum(0)
        return total if total.ndim else float(total)

    @property
    def posterior(self) -> Prior:
        """The last belief: hand it to ``dglm.filter`` with the next observations to carry on."""
        return self.moments.posterior

    def log_bayes_factors(self, extra: float) -> Array:
        """Return log H at each time, against a rival that adds ``extra`` to q (W&H §14.5.1)."""
        if not isinstance(extra, int | float | np.number) or not 0 <= extra < np.inf:
            raise ValueError(f"extra is a variance for λ, and must be 0 or more, not {extra!r}.")
        rival = Predictive(self._matched(self.f, self.q + extra), self.index, self._n)
        if (lost := self._used & np.isnan(rival.belief.r)).any():
            when = self.index[np.argwhere(lost)[0, 0]]
            raise ValueError(f"At {when} no proportion can have variance q + extra. Lower extra.")
        return self.log_densities - rival.log_probability(self.y)

    def __repr__(self) -> str:
        lines = [super().__repr__()]
        if self.f.ndim == 1:
            lines.append(f"log likelihood {self.loglik:.2f}, from {self._used.sum()} forecasts")
            rows = zip(self.model.states, self.m[-1], abs(np.diag(self.C[-1])) ** 0.5, strict=True)
            lines += [f"{name} at {self.index[-1]}: {m:.4g} ± {sd:.3g}" for name, m, sd in rows]
        if self.floored.any():
            first = self.index[np.argwhere(self.floored)[0, 0]]
            lines.append(f"The floor acted {self.floored.sum()} time(s), first at {first}")
        return "\n".join(lines)


class DGLMSmoothed(OnLinkScale):
    """The state's ``m`` and ``C``, and the ``response`` μ, given all the data."""

    m = _shared("m", "The mean of the state.")
    C = _shared("C", "The variance of the state.")

    def __init__(self, moments: Any, fit: DGLMFit) -> None:
        super().__init__(moments, fit.family, fit.link)
        self.fit = fit

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the central intervals for μ."""
        return self.response.interval(level)

    def lagged(self, lag: int = 1) -> Array:
        """Return Cov(θ_t, θ_{t+lag}) given all the data."""
        return self.moments.lagged(lag)
