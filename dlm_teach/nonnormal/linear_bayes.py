"""One step of a dynamic generalised linear model: a conjugate update, then linear Bayes."""

from typing import Any, NamedTuple

import numpy as np

from ..core import cycle
from ..core.cycle import Array
from .families import Conjugate

__all__ = ["conjugate_update", "linear_bayes"]

SURE = 1e-16  # the q that stands for 0, which no conjugate prior has


class ConjugateUpdate(NamedTuple):
    """What one observation teaches. ``before.log_forecast(y, n)`` is its log probability."""

    f: Array  # prior mean of λ
    q: Array  # its variance
    before: Conjugate
    after: Conjugate
    m: Array
    C: Array


def linear_bayes(
    a: Array, R: Array, f_star: Any, q_star: Any, *, F: Array, V: Any = 0.0
) -> tuple[Array, Array]:
    """Revise the state's [a, R], given that λ = F'θ + [0, V] now has moments [f*, q*].

    These are W&H's (14.33) and (14.34): observe λ exactly, then put back the doubt about it.

    >>> from dlm_teach.nonnormal import linear_bayes
    >>> R = np.array([[4.0, 2.0], [2.0, 3.0]])
    >>> m, C = linear_bayes(np.zeros(2), R, 1.0, 2.0, F=np.array([1.0, 0.0]))
    >>> m, C[1]
    (array([1. , 0.5]), array([1. , 2.5]))
    """
    V = V + np.finfo(float).tiny  # so that A is 0, and not 0/0, if q is 0
    step = cycle.update(a, R, f_star, F=F, V=V)
    return step.m, step.C + cycle.outer(step.A) * np.asarray(q_star)[..., None, None]


def conjugate_update(
    a: Array,
    R: Array,
    y: Any,
    *,
    F: Array,
    family: type[Conjugate],
    n: Any = 1.0,
    V: Any = 0.0,
    floor: Any = 0.0,
) -> ConjugateUpdate:
    """Learn from y, whose exposure, trials or shape is n (W&H §14.3.3). Nothing is checked.

    ``floor`` is the fewest events (or failures) that the conjugate posterior may be worth.

    >>> from dlm_teach.nonnormal import Poisson, conjugate_update
    >>> step = conjugate_update(np.ones(1), np.eye(1) / 4, 7, F=np.ones(1), family=Poisson)
    >>> step.m.round(2), step.C.round(3)
    (array([1.49]), array([[0.091]]))
    """
    f, q = cycle.forecast(a, R, F=F, V=V)
    before = family.match(f, np.maximum(q, SURE))
    after = before.update(y, n).floored(floor)
    m, C = linear_bayes(a, R, *after.moments(), F=F, V=V)
    return ConjugateUpdate(f, q, before, after, m, C)
