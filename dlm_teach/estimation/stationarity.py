"""Free numbers to stationary autoregressions and back (Petris §3.2.6)."""

from typing import Any

import numpy as np

from ..core.cycle import Array
from ..core.terms import as_term

__all__ = ["stationary", "unconstrained"]


def stationary(free: Any) -> Array:
    """Map any p numbers to the coefficients φ of a stationary AR(p); each has one source.

    tanh turns them into partial autocorrelations, and Durbin and Levinson's recursion does
    the rest. For an invertible moving average use ``psi=-stationary(free)``.

    >>> from dlm_teach.estimation.stationarity import stationary
    >>> stationary([2, -1]).round(3)
    array([ 1.698, -0.762])
    """
    phi = np.zeros(0)
    for partial in np.tanh(_flat_list(free, "free")):
        phi = np.append(phi - partial * phi[::-1], partial)
    return phi


def unconstrained(phi: Any) -> Array:
    """Undo ``stationary``, to start a search from chosen coefficients.

    >>> from dlm_teach.estimation.stationarity import stationary, unconstrained
    >>> stationary(unconstrained([1.4, -0.5]))
    array([ 1.4, -0.5])
    """
    rest, partials = _flat_list(phi, "phi"), []
    while rest.size:
        last, rest = rest[-1], rest[:-1]
        if abs(last) >= 1:
            raise ValueError(f"phi = {phi} is not stationary. Move it towards zero.")
        rest = (rest + last * rest[::-1]) / (1 - last**2)
        partials.append(last)
    return np.arctanh(partials[::-1])


def _flat_list(values: Any, name: str) -> Array:
    term = as_term(values, name)
    if term.batched or term.timed or len(term.shape) > 1:
        raise ValueError(f"{name} must be a flat list, with one number for each lag.")
    return term.values.ravel()
