"""How far to trust the averages of a Markov chain (Petris §1.6)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.marginals import check_probability
from ..core.terms import numbers

__all__ = ["effective_size", "r_hat", "summarise"]

FEWEST_DRAWS = 4


def _as_chains(draws: Any) -> Array:
    x = np.atleast_2d(numbers(draws, "draws"))
    if x.ndim > 2 or x.shape[1] < FEWEST_DRAWS or not np.isfinite(x).all():
        raise ValueError(
            f"draws has shape {x.shape}. Give one row for each chain, "
            f"of {FEWEST_DRAWS} or more finite values of one quantity."
        )
    return x


def autocorrelation(draws: Any) -> Array:
    """Return the correlation at each lag, counting disagreement between chains as correlation."""
    x = _as_chains(draws)
    N, means = x.shape[1], x.mean(1, keepdims=True)
    power = abs(np.fft.rfft(x - means, 2 * N)) ** 2
    covariances = np.fft.irfft(power)[:, :N].mean(0) / N + (means.var(ddof=1) if len(x) > 1 else 0)
    return covariances / covariances[0] if np.ptp(x) else np.full(N, np.nan)


def effective_size(draws: Any) -> float:
    """Return the number of independent draws whose mean would be as accurate.

    ``draws`` is one chain, or has a row for each. Autocorrelations are summed in pairs for as
    long as those stay positive and fall, which is Geyer's rule. Draws that never move give NaN.

    >>> from dlm_teach.estimation import effective_size
    >>> each_ten_times = np.random.default_rng(1).normal(size=5000).repeat(10)
    >>> round(effective_size(each_ten_times), -3)
    5000.0
    """
    rho = autocorrelation(draws)
    pairs = np.minimum.accumulate(rho[: len(rho) // 2 * 2].reshape(-1, 2).sum(1))
    tau = 2 * np.maximum(pairs, 0).sum() - 1
    return float(np.size(draws) / np.maximum(tau, 0.1))  # an alternating chain can estimate τ < 0


def r_hat(draws: Any) -> float:
    """Return the spread of all the draws over the spread within half-chains: split R-hat.

    It tends to 1 as the chains come to agree. Above about 1.01, run them for longer.

    >>> from dlm_teach.estimation import r_hat
    >>> noise = np.random.default_rng(1).normal(size=(2, 5000))
    >>> round(r_hat(noise), 2), round(r_hat(noise + [[0], [3]]), 1)
    (1.0, 2.0)
    """
    x = _as_chains(draws)
    N = x.shape[1] // 2
    halves = np.vstack([x[:, :N], x[:, -N:]])
    with np.errstate(all="ignore"):
        ratio = halves.mean(1).var(ddof=1) / halves.var(1, ddof=1).mean()
    return float(np.sqrt((N - 1) / N + ratio))


def summarise(draws: Mapping[str, Any] | pd.DataFrame, level: float = 0.9) -> pd.DataFrame:
    """Tabulate named chains: mean, sd, interval, and three measures of the simulation's quality.

    These are the Monte Carlo standard error of the mean, the effective sample size and R-hat.
    ``draws`` is a dict of chains, or a DataFrame with a column for each quantity.

    >>> from dlm_teach.estimation import summarise
    >>> list(summarise({"x": np.random.default_rng(1).normal(size=(4, 100))}))
    ['mean', 'sd', 'lower', 'upper', 'mc_error', 'ess', 'r_hat']
    """
    check_probability(level, "level")
    if not isinstance(draws, Mapping | pd.DataFrame):
        raise ValueError(
            f"draws must name its chains, not be a {type(draws).__name__}. "
            'Give a dict such as {"V": chain}, or the traces of a Gibbs run.'
        )
    rows = []
    for x in (_as_chains(draws[name]) for name in draws):
        size, ends = effective_size(x), np.quantile(x, [(1 - level) / 2, (1 + level) / 2])
        rows.append([x.mean(), x.std(ddof=1), *ends, x.std(ddof=1) / size**0.5, size, r_hat(x)])
    return pd.DataFrame(
        rows, list(draws), ["mean", "sd", "lower", "upper", "mc_error", "ess", "r_hat"]
    )
