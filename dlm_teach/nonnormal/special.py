"""Special functions for matching conjugate priors and reading their forecasts."""

import numpy as np
from scipy import special

from ..core.cycle import Array

LARGEST_LOG = 600.0  # its exponential is still a float, with room to spare


def trigamma(x: Array) -> Array:
    """Return the variance of the log of a gamma variable of shape x."""
    return special.zeta(2.0, x)


def inverse_trigamma(q: Array) -> Array:
    """Solve trigamma(x) = q by Newton's method on 1/trigamma, which is nearly straight."""
    x = (0.5 + np.sqrt(0.25 + q)) / q  # the root of 1/x + 1/x² = q
    for _ in range(4):
        value = trigamma(x)
        x = x + value * (value / q - 1) / (2 * special.zeta(3.0, x))
    return x


def inverse_digamma(y: Array) -> Array:
    """Solve digamma(x) = y by Newton's method, from the asymptote on y's side."""
    y = np.minimum(y, LARGEST_LOG)
    x = np.where(y > -2.22, np.exp(y) + 0.5, -1 / (np.minimum(y, -2.22) + np.euler_gamma))
    for _ in range(5):
        x = x - (special.digamma(x) - y) / trigamma(x)
    return x


def beta_from_logit(f: Array, q: Array) -> tuple[Array, Array]:
    """Return r and s of the beta distribution whose log odds have mean f and variance q."""
    # The variance is convex and falling in the digamma of the smaller parameter, so Newton's
    # method climbs to the root from the value at which that parameter supplies all of q.
    x = special.digamma(inverse_trigamma(q)) + 0 * f
    for _ in range(30):
        pair = inverse_digamma(np.stack([x, x + abs(f)]))
        parts = trigamma(pair)
        excess = parts.sum(0) - q
        if not (excess > 1e-13 * q).any():
            break
        x = x + excess / (2 * special.zeta(3.0, pair) / parts).sum(0)
    return np.where(f > 0, pair[1], pair[0]), np.where(f > 0, pair[0], pair[1])


def log_multiset(r: Array, y: Array) -> Array:
    """Return log Γ(r + y) / (Γ(r) y!), which keeps its digits however large r is."""
    return -special.betaln(r, y + 1) - np.log(r + y)


def beta_cdf(a: Array, b: Array, log_odds: Array) -> Array:
    """Return P(Beta[a, b] ≤ x) from the log odds of x, which may be too near 0 or 1 to store."""
    near = np.where(log_odds < 0, a, b)
    x = special.expit(-np.minimum(abs(log_odds), LARGEST_LOG))
    tail = special.betainc(near, np.where(log_odds < 0, b, a), x)
    tail = tail * np.exp(-near * np.maximum(abs(log_odds) - LARGEST_LOG, 0))  # a power law there
    return np.where(log_odds < 0, tail, 1 - tail)


def beta_binomial_cdf(y: float, n: float, r: float, s: float) -> float:
    """Return P(Y ≤ y) for n trials whose probability is Beta[r, s]."""
    if np.isnan(y + n + r + s):
        return np.nan
    first, table = _beta_binomial_table(n, r, s)
    return 0.0 if y < first else table[int(min(y - first, len(table) - 1))]


def beta_binomial_quantile(p: float, n: float, r: float, s: float) -> float:
    """Return the least y with P(Y ≤ y) ≥ p."""
    if np.isnan(n + r + s):
        return np.nan
    first, table = _beta_binomial_table(n, r, s)
    return first + int(np.searchsorted(table, p * (1 - 1e-12)))  # round-off must not break a tie


def _beta_binomial_table(n: float, r: float, s: float) -> tuple[int, Array]:
    """Return the first likely count and the cumulative probabilities from there to the last."""
    mean, spread = n * (r / (r + s)), (r + s + n) / (r + s + 1)
    reach = 12 * np.sqrt(mean * (s / (r + s)) * spread) + 40 * spread  # for normal and gamma tails
    first = int(max(mean - reach, 0))
    k = np.arange(first, min(mean + reach, n))
    logs = np.append(0, np.log((n - k) / (k + 1) * (r + k) / (s + (n - k - 1))).cumsum())
    table = np.exp(logs - logs.max()).cumsum()
    return first, table / table[-1]
