"""Weights on particles, and trading them for copies (Petris §5.1)."""

from typing import Any

import numpy as np

from ..core.cycle import Array
from ..core.simulation import Seed
from ..core.terms import numbers

__all__ = ["resample"]

SCHEMES = ("multinomial", "residual", "systematic")


def normalise(log_weights: Array) -> tuple[Array, float]:
    """Return log weights whose weights sum to 1, and the log of what they summed to before."""
    largest = log_weights.max()  # taken out first, or all the weights could underflow
    log_total = largest + np.log(np.exp(log_weights - largest).sum())
    return log_weights - log_total, float(log_total)


def resample(weights: Any, scheme: str = "systematic", *, seed: Seed = None) -> Array:
    """Return the positions of N particles, in which particle i appears N w_i times on average.

    "multinomial" draws them independently. "residual" first gives each particle the whole part
    of its N w_i copies. "systematic" lays a comb of N teeth over the cumulative weights.

    >>> from dlm_teach.estimation import resample
    >>> resample([0.5, 0, 0.25, 0.25], "residual").tolist()
    [0, 0, 2, 3]
    """
    if scheme not in SCHEMES:
        raise ValueError(f"The resampling scheme is {scheme!r}. Choose from {SCHEMES}.")
    w, rng = numbers(weights, "weights"), np.random.default_rng(seed)
    if w.ndim != 1 or not 0 < w.sum() < np.inf or w.min() < 0:
        raise ValueError("weights must be a flat list of numbers, none negative and not all zero.")
    w, N = w / w.sum(), len(w)
    if scheme == "multinomial":
        copies = rng.multinomial(N, w)
    elif scheme == "residual":
        copies = (N * w).astype(int)
        if left := N - copies.sum():
            rest = N * w - copies
            copies += rng.multinomial(left, rest / rest.sum())
    else:
        edges = w.cumsum()
        copies = np.diff((N * (edges / edges[-1]) + rng.random()).astype(int), prepend=0)
    return np.repeat(np.arange(N), copies)
