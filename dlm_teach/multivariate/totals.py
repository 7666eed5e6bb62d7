"""Totals and parts: keeping forecasts of Y and of its aggregates LY consistent (W&H §16.3)."""

from typing import Any, NamedTuple

import numpy as np

from ..core import cycle
from ..core.cycle import Array
from ..core.matrices import squared_pivots
from ..core.smoothing import look_back
from ..core.terms import Term, as_term, as_variance

__all__ = ["aggregate", "combine", "revise"]


class Moments(NamedTuple):
    """A normal forecast: numbers for one quantity, a vector and a matrix for several."""

    f: Any
    Q: Any


def aggregate(f: Any, Q: Any, L: Any = None) -> Moments:
    """Forecast the total of Y ~ N[f, Q], or LY: each row of ``L`` weights one aggregate.

    >>> from dlm_teach.multivariate import aggregate
    >>> aggregate([100, 400, 600], [250, 500, 1000])
    Moments(f=1100.0, Q=1750.0)
    """
    f, Q = _moments(f, Q, "f", "Q")
    s, S = cycle.evolve(f, Q, G=_weights(L, len(f)))
    return _shaped(s, S, np.ndim(L) < 2)


def combine(
    f: Any, Q: Any, m: Any, M: Any, *, a: Any = 0, b: Any = 1, c: Any = 1, expertise: Any = None
) -> Moments:
    """Revise a forecast N[f, Q] of X by an outside forecast with mean m and variance M.

    m is read as independent evidence, N[a + bX, cM]; the defaults take it at face value. For a
    source that may share your information, give its ``expertise`` ρ from 0 to 1 instead: the
    mean moves a share ρ of the way to m, and the variance is (1 - ρ²)Q + ρ²M.

    >>> from dlm_teach.multivariate import combine
    >>> np.round(combine(1100, 1750, m=960, M=750), 6)
    array([1002.,  525.])
    """
    single = np.ndim(f) == 0
    f, Q = _moments(f, Q, "f", "Q")
    m, M = _moments(m, M, "m", "M", len(f))
    a, b, c = (_number(value, name) for value, name in [(a, "a"), (b, "b"), (c, "c")])
    if c <= 0:
        raise ValueError(f"c multiplies a variance, so it must be above 0, not {c:g}.")
    if expertise is None:
        _invertible(b * b * Q + c * M, "Both Q and M claim to know some quantity exactly.")
        step = cycle.update_vector(f, Q, m - a, F=b * np.eye(len(f)), V=c * M)
        return _shaped(step.m, step.C, single)
    rho = _number(expertise, "expertise")
    if not 0 <= rho <= 1:
        raise ValueError(f"expertise must be from 0 to 1, not {rho:g}.")
    if (a, b, c) != (0, 1, 1):
        raise ValueError(
            "Give expertise or the biases a, b and c, not both. Correct m and M first."
        )
    return _shaped(*look_back(f, Q, f, Q, m, M, B=rho * np.eye(len(f))), single)


def revise(f: Any, Q: Any, mean: Any, variance: Any = 0, L: Any = None) -> Moments:
    """Revise the parts Y ~ N[f, Q] so that their total, or LY, has this mean and variance.

    With no ``variance`` this conditions on the total. Each part takes a share of the change in
    proportion to its covariance with the total, whatever its size.

    >>> from dlm_teach.multivariate import revise
    >>> revise([100, 400, 600], [250, 500, 1000], 960).f
    array([ 80., 360., 520.])
    """
    f, Q = _moments(f, Q, "f", "Q")
    L = _weights(L, len(f))
    mean, variance = _moments(mean, variance, "mean", "variance", len(L))
    s, S = cycle.evolve(f, Q, G=L)
    _invertible(S, "An aggregate in L repeats the others, or Q already fixes it.")
    # The same step as smoothing: news about LY passes back along the regression of Y on LY.
    f, Q = look_back(f, Q, s, S, mean, variance, B=np.linalg.solve(S, L @ Q).T)
    return Moments(f, cycle.symmetric(Q))


def _plain(term: Term) -> Array:
    if term.timed or term.batched:
        raise ValueError(f"{term.name} is for one forecast. Give it without each() or over_time().")
    return term.plain()


def _number(value: Any, name: str) -> float:
    array = _plain(as_term(value, name))
    if array.ndim:
        raise ValueError(f"{name} must be one number.")
    return float(array)


def _moments(
    mean: Any, variance: Any, name: str, variance_name: str, size: int | None = None
) -> tuple[Array, Array]:
    f = np.atleast_1d(_plain(as_term(mean, name)))
    if f.shape != (size or len(f),):
        raise ValueError(f"{name} has shape {f.shape}. Give {size or 'a list of'} value(s).")
    return f, _plain(as_variance(variance, variance_name, len(f)))


def _weights(L: Any, size: int) -> Array:
    L = np.ones((1, size)) if L is None else np.atleast_2d(_plain(as_term(L, "L")))
    if L.shape[1:] != (size,):
        raise ValueError(f"L has shape {L.shape}. Give {size} weights in a row for each aggregate.")
    return np.asarray(L)


def _invertible(S: Array, problem: str) -> None:
    if not (squared_pivots(S) > 1e-12 * abs(np.diag(S))).all():
        raise ValueError(f"{problem} Leave that one out.")


def _shaped(f: Array, Q: Array, single: bool) -> Moments:
    return Moments(float(f[0]), float(Q[0, 0])) if single else Moments(f, cycle.symmetric(Q))
