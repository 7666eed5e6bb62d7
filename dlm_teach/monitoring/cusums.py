"""Cumulative sums that signal, accept or wait, and their Bayesian limits (W&H §11.6)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core.cycle import Array
from ..core.terms import numbers

__all__ = ["cusum", "decision_cusum"]

Limit = float | Callable[[int], float]


class Cusum(NamedTuple):
    """A cusum's record, shaped like its input. With neither decision the run goes on."""

    C: Array  # the sum of X - k over the run
    run: Array  # its length
    signal: Array  # C has reached h
    accept: Array  # C has fallen to g
    g: Array
    h: Array


def cusum(X: Any, *, k: float, h: Limit, g: Limit = 0.0) -> Cusum:
    """Add up X - k until the sum reaches h (``signal``) or falls to g (``accept``), and restart.

    The limits are numbers, or functions of the run length. To look for a fall, pass -X. Time
    comes first and further axes are separate schemes. A gap leaves the run as it was.

    >>> from dlm_teach.monitoring import cusum
    >>> record = cusum([0.2, 1.5, 2.0, 1.5, 0.0], k=0.5, h=3)
    >>> record.C.round(1), record.signal
    (array([-0.3,  1. ,  2.5,  3.5, -0.5]), array([False, False, False,  True, False]))
    """
    X = numbers(X, "X")
    if X.ndim == 0 or X.size == 0:
        raise ValueError("X is empty or a bare number. Give one value for each time.")
    _check_numbers(k=k)
    lower, upper = _by_length(g, "g", len(X)), _by_length(h, "h", len(X))
    if not (lower < upper)[1:].all():
        r = np.argmin((lower < upper)[1:]) + 1
        raise ValueError(f"g is {lower[r]:g} and h is {upper[r]:g} at run length {r}. Make g < h.")
    C, run, history = np.zeros(X.shape[1:]), np.zeros(X.shape[1:], int), []
    for row in X:
        seen = ~np.isnan(row)
        C, run = C + np.where(seen, row - k, 0), run + seen
        signal, accept = seen & (upper[run] <= C), seen & (lower[run] >= C)
        history.append((C, run, signal, accept, lower[run], upper[run]))
        C, run = np.where(signal | accept, 0, C), np.where(signal | accept, 0, run)
    return Cusum(*map(np.array, zip(*history, strict=True)))


def _check_numbers(**values: Any) -> None:
    for name, value in values.items():
        if np.ndim(value) or not np.isfinite(numbers(value, name)):
            raise ValueError(f"{name} must be one finite number, not {value!r}.")


def _by_length(limit: Limit, name: str, longest: int) -> Array:
    values = numbers([limit(r) if callable(limit) else limit for r in range(1, longest + 1)], name)
    if values.ndim > 1:
        raise ValueError(f"{name} must be one number, or a function of the run length.")
    return np.append(np.nan, values)  # no limit before a run begins


def decision_cusum(
    X: Any,
    *,
    m0: float,
    n0: float,
    a0: float,
    k: float,
    s0: float,
    psi: Callable[[Any], Any] = lambda n: n,
) -> Cusum:
    """Run the cusum that makes the Bayes decision about the mean of X (W&H Theorem 11.4).

    Each run starts from a guess m0 that is worth n0 observations. At first you would accept an
    estimate below a0 and signal one above s0. As data arrive both close in on k, like 1 / psi(n).

    >>> from dlm_teach.monitoring import decision_cusum
    >>> decision_cusum([1, 1], m0=0, n0=4, a0=0, k=0.5, s0=1).h
    array([4., 4.])
    """
    _check_numbers(m0=m0, n0=n0, a0=a0, k=k, s0=s0)
    if not callable(psi):
        raise ValueError(f"psi must be a rising function, such as np.sqrt, not {psi!r}.")
    if not a0 < k < s0:
        raise ValueError(f"a0, k and s0 are {a0}, {k} and {s0}. They must rise in that order.")
    if not n0 > 0:
        raise ValueError(f"n0 is what the guess m0 is worth, so it must be above 0, not {n0}.")

    def limit(first: float) -> Limit:
        return lambda r: n0 * (k - m0) + (n0 + r) * psi(n0) / psi(n0 + r) * (first - k)

    return cusum(X, k=k, g=limit(a0), h=limit(s0))
