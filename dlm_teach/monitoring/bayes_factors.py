"""Bayes factors for a model against simple rivals, and their running minimum (W&H §11.4).

Everything is in logs, and a negative value counts against the routine model.
"""

from typing import Any, NamedTuple

import numpy as np

from ..core.cycle import Array
from ..core.terms import count, numbers

__all__ = ["against_scale", "against_shift", "cumulate"]


class Evidence(NamedTuple):
    """The state of a monitor at one time, or at each time."""

    log_L: Array  # the least log Bayes factor of any run that ends now
    run: Array  # the length of that run
    signal: Array  # whether to call for an intervention

    @property
    def L(self) -> Array:
        """The cumulative Bayes factor itself."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_L)


FRESH = Evidence(np.zeros(()), np.zeros((), int), np.zeros((), bool))


def against_shift(u: Any, h: Any) -> Array:
    """Return log H for the standardised error u, against a rival that expects it to be h.

    >>> from dlm_teach.monitoring import against_shift
    >>> against_shift([0, 1.5, 3], h=3)
    array([ 4.5,  0. , -4.5])
    """
    u, h = numbers(u, "u"), numbers(h, "h")
    if not (np.isfinite(h) & (h != 0)).all():
        raise ValueError("The shift h is in standard deviations, and cannot be 0. Try 3 or -3.")
    return h * (h / 2 - u) + 0.0


def against_scale(u: Any, k: Any) -> Array:
    """Return log H for the standardised error u, against a rival k times as wide.

    >>> from dlm_teach.monitoring import against_scale
    >>> np.exp(against_scale([0, 1.5, 2.5], k=2.5)).round(2)
    array([2.5 , 0.97, 0.18])
    """
    u, k = numbers(u, "u"), numbers(k, "k")
    if not (np.isfinite(k) & (k > 0) & (k != 1)).all():
        raise ValueError("The scale k must be above 0 and cannot be 1. Try 2.5.")
    return np.log(k) - u**2 * (1 - 1 / k**2) / 2


def weigh(before: Evidence, log_H: Array, threshold: float, run_limit: int | None) -> Evidence:
    """Take in one Bayes factor (W&H Theorem 11.3). A NaN leaves the run as it was."""
    carries_on = (before.log_L < 0) & ~before.signal
    seen = ~np.isnan(log_H)
    log_L = np.where(carries_on, before.log_L, 0) + np.where(seen, log_H, 0)
    run = np.where(carries_on, before.run, 0) + seen
    strong = log_L < (np.log(threshold) if threshold else -np.inf)
    return Evidence(log_L, run, seen & (strong | (run >= (run_limit or np.inf))))


def check_rule(threshold: Any, run_limit: Any) -> None:
    if not isinstance(threshold, int | float | np.floating) or not 0 <= threshold < 1:
        raise ValueError(
            f"threshold must be at least 0 and below 1, not {threshold!r}. 0.1 to 0.2 is usual."
        )
    if run_limit is not None:
        count(run_limit, "run_limit", 2)


def cumulate(log_H: Any, *, threshold: float = 0.0, run_limit: int | None = None) -> Evidence:
    """Follow the cumulative Bayes factor ``L`` and its ``run`` length through log factors.

    Time comes first, and any further axes are separate monitors. There is a ``signal``, and
    then a fresh start, when L is below ``threshold`` or the run reaches ``run_limit``.

    >>> from dlm_teach.monitoring import cumulate
    >>> evidence = cumulate(np.log([2, 0.5, 0.3, 0.5]), threshold=0.2)
    >>> evidence.L.round(2), evidence.run, evidence.signal
    (array([2.  , 0.5 , 0.15, 0.5 ]), array([1, 1, 2, 1]), array([False, False,  True, False]))
    """
    check_rule(threshold, run_limit)
    log_H = numbers(log_H, "log_H")
    if log_H.ndim == 0 or log_H.size == 0:
        raise ValueError("log_H is empty or a bare number. Give one log factor for each time.")
    history = [FRESH]
    for row in log_H:
        history.append(weigh(history[-1], row, threshold, run_limit))
    return Evidence(*(np.array(column) for column in zip(*history[1:], strict=True)))
