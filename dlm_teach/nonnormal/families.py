"""Conjugate beliefs about the mean μ of a count, a proportion or a positive amount (W&H §14.2).

Each class is one family with one link λ = g(μ). ``match`` turns the moments [f, q] of λ into a
belief, ``update`` applies Bayes' rule, and ``moments`` goes back. The known number n is the
exposure, the number of trials or the gamma's shape. Everything takes any leading axes.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special
from scipy.special import digamma

from ..core.cycle import Array
from .special import (
    beta_binomial_cdf,
    beta_binomial_quantile,
    beta_cdf,
    beta_from_logit,
    inverse_trigamma,
    log_multiset,
    trigamma,
)

__all__ = ["Binomial", "Gamma", "Poisson"]


@dataclass(frozen=True)
class _GammaBelief:
    """G[r, s]. The rate is kept as its log, because a vague prior's underflows."""

    r: Array
    log_s: Array

    @property
    def s(self) -> Array:
        return np.exp(self.log_s)

    def floored(self, least: Any) -> Self:
        return type(self)(np.maximum(self.r, least), self.log_s)


class Poisson(_GammaBelief):
    """Y ~ Poisson[nμ] with μ ~ G[r, s] and λ = log μ. The forecast is negative binomial.

    >>> from dlm_teach.nonnormal import Poisson
    >>> after = Poisson.match(f=1.0, q=0.25).update(7, n=1)
    >>> print(f"r = {after.r:.2f}, s = {after.s:.2f}, f* = {after.moments()[0]:.2f}")
    r = 11.48, s = 2.47, f* = 1.49
    """

    @classmethod
    def match(cls, f: Any, q: Any) -> Self:
        r = inverse_trigamma(q)
        return cls(r, digamma(r) - f)

    def update(self, y: Any, n: Any) -> Self:
        return type(self)(self.r + y, np.logaddexp(self.log_s, np.log(n)))

    def moments(self) -> tuple[Array, Array]:
        return digamma(self.r) - self.log_s, trigamma(self.r)

    def mean(self) -> Array:
        return self.r * np.exp(-self.log_s)

    def quantile(self, p: float) -> Array:
        return np.exp(np.log(special.gammaincinv(self.r, p)) - self.log_s)

    def forecast(self, n: Any) -> tuple[Array, Array]:
        mean = n * self.mean()
        return mean, mean + mean**2 / self.r

    def log_forecast(self, y: Any, n: Any) -> Array:
        odds = np.log(n) - self.log_s
        events = np.where(y > 0, y * special.log_expit(odds), 0)
        return log_multiset(self.r, y) + self.r * special.log_expit(-odds) + events

    def forecast_cdf(self, y: Any, n: Any) -> Array:
        return np.where(y < 0, 0, beta_cdf(self.r, np.floor(y) + 1, self.log_s - np.log(n)))

    def forecast_quantile(self, p: float, n: Any) -> Array:
        high = 0 * self.r * n + 1
        while (short := (self.forecast_cdf(high, n) < p) & (high < 1e15)).any():
            high = np.where(short, 4 * high, high)
        low, beyond = -np.ones_like(high), self.forecast_cdf(high, n) < p
        while (high - low > 1).any():
            middle = (low + high) // 2
            enough = self.forecast_cdf(middle, n) >= p
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(beyond, np.inf, high)


class PoissonIdentity(Poisson):
    """The same with λ = μ, which needs f > 0."""

    @classmethod
    def match(cls, f: Any, q: Any) -> Self:
        return cls(f**2 / q, np.log(f / q))

    def moments(self) -> tuple[Array, Array]:
        return self.mean(), self.mean() / self.s


@dataclass(frozen=True)
class Binomial:
    """Y ~ Bin[n, μ] with μ ~ Beta[r, s] and λ the log odds. The forecast is beta-binomial.

    >>> from dlm_teach.nonnormal import Binomial
    >>> uniform = Binomial.match(f=0.0, q=np.pi**2 / 3)
    >>> np.exp(uniform.log_forecast(np.arange(4), n=3)).round(3)
    array([0.25, 0.25, 0.25, 0.25])
    """

    r: Array
    s: Array

    @classmethod
    def match(cls, f: Any, q: Any) -> Self:
        return cls(*beta_from_logit(f, q))

    def update(self, y: Any, n: Any) -> Self:
        return type(self)(self.r + y, self.s + (n - y))

    def moments(self) -> tuple[Array, Array]:
        return digamma(self.r) - digamma(self.s), trigamma(self.r) + trigamma(self.s)

    def floored(self, least: Any) -> Self:
        return type(self)(np.maximum(self.r, least), np.maximum(self.s, least))

    def mean(self) -> Array:
        return self.r / (self.r + self.s)

    def quantile(self, p: float) -> Array:
        return special.betaincinv(self.r, self.s, p)

    def forecast(self, n: Any) -> tuple[Array, Array]:
        mean, total = n * self.mean(), self.r + self.s
        return mean, mean * (self.s / total) * ((total + n) / (total + 1))

    def log_forecast(self, y: Any, n: Any) -> Array:
        r, s = self.r, self.s
        value = log_multiset(r, y) + log_multiset(s, np.maximum(n - y, 0)) - log_multiset(r + s, n)
        return np.where(y > n, -np.inf, value)

    def forecast_cdf(self, y: Any, n: Any) -> Array:
        return np.vectorize(beta_binomial_cdf, [float])(y, n, self.r, self.s)

    def forecast_quantile(self, p: float, n: Any) -> Array:
        return np.vectorize(beta_binomial_quantile, [float])(p, n, self.r, self.s)


class BinomialIdentity(Binomial):
    """The same with λ = μ, which needs 0 < f < 1 and q < f(1 - f) (W&H Example 14.4)."""

    @classmethod
    def match(cls, f: Any, q: Any) -> Self:
        total = np.where(q < f * (1 - f), f * (1 - f) / q - 1, np.nan)
        return cls(f * total, (1 - f) * total)

    def moments(self) -> tuple[Array, Array]:
        f = self.mean()
        return f, f * (1 - f) / (self.r + self.s + 1)


class Gamma(_GammaBelief):
    """Y is gamma with shape n and mean μ, 1/μ ~ G[r, s] and λ = log μ. The forecast is a scaled F.

    >>> from dlm_teach.nonnormal import Gamma
    >>> print(f"{Gamma.match(f=0.0, q=0.1).forecast_quantile(0.5, n=1):.3f}")
    0.683
    """

    @classmethod
    def match(cls, f: Any, q: Any) -> Self:
        r = inverse_trigamma(q)
        return cls(r, digamma(r) + f)

    def update(self, y: Any, n: Any) -> Self:
        return type(self)(self.r + n, np.logaddexp(self.log_s, np.log(n * y)))

    def moments(self) -> tuple[Array, Array]:
        return self.log_s - digamma(self.r), trigamma(self.r)

    def mean(self) -> Array:
        return np.where(self.r <= 1, np.inf, self.s / (self.r - 1))

    def quantile(self, p: float) -> Array:
        return self.s / special.gammainccinv(self.r, p)

    def forecast(self, n: Any) -> tuple[Array, Array]:
        r, mean = self.r, self.mean() + 0 * n
        return mean, np.where(r <= 2, np.inf, mean**2 * (n + r - 1) / (n * (r - 2)))

    def log_forecast(self, y: Any, n: Any) -> Array:
        odds = np.log(n * y) - self.log_s
        kernel = n * special.log_expit(odds) + self.r * special.log_expit(-odds)
        return kernel - special.betaln(n, self.r) - np.log(y)

    def forecast_cdf(self, y: Any, n: Any) -> Array:
        return beta_cdf(n, self.r, np.log(n * np.maximum(y, 0)) - self.log_s)

    def forecast_quantile(self, p: float, n: Any) -> Array:
        return self.s / n * special.betaincinv(n, self.r, p) / special.betainccinv(self.r, n, p)


class GammaIdentity(Gamma):
    """The same with λ = μ, which needs f > 0."""

    @classmethod
    def match(cls, f: Any, q: Any) -> Self:
        r = f**2 / q + 2
        return cls(r, np.log(f * (r - 1)))

    def moments(self) -> tuple[Array, Array]:
        return self.mean(), self.mean() ** 2 / (self.r - 2)


Conjugate = Poisson | Binomial | Gamma

# The first link of each family is its default.
FAMILIES: dict[str, dict[str, type[Conjugate]]] = {
    "poisson": {"log": Poisson, "identity": PoissonIdentity},
    "binomial": {"logit": Binomial, "identity": BinomialIdentity},
    "gamma": {"log": Gamma, "identity": GammaIdentity},
}
