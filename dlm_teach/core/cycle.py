"""The one cycle of every model in the book: evolve, forecast, update (W&H Theorem 4.1).

Each function is pure and takes any leading axes, so a batch of models costs one call.
Gaps, shape checks and units are the caller's business.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["evolve", "forecast", "learn_variance", "update", "update_vector"]

Array = NDArray[Any]


class Belief(NamedTuple):
    """What is known at one time. ``C`` is in units of V whenever V is being learned."""

    m: Array  # mean of the state
    C: Array  # its variance
    n: Array  # degrees of freedom behind S; infinite if V is known
    S: Array  # estimate of V


class Update(NamedTuple):
    """What one observation teaches: a row of W&H's Table 2.1."""

    f: Array  # one-step forecast mean
    Q: Array  # one-step forecast variance
    A: Array  # adaptive vector (elsewhere, the Kalman gain)
    e: Array  # forecast error
    m: Array  # posterior mean
    C: Array  # posterior variance


def evolve(m: Array, C: Array, *, G: Array, W: Array | float | None = None) -> tuple[Array, Array]:
    """Carry the posterior N[m, C] at t-1 to the prior N[a, R] at t; without W, R is G C G'.

    >>> evolve(np.array([130.0]), np.array([[400.0]]), G=np.eye(1), W=5.0)
    (array([130.]), array([[405.]]))
    """
    a = np.matvec(G, m)
    P = G @ C @ G.mT
    return a, P if W is None else P + W


def forecast(a: Array, R: Array, *, F: Array, V: Array | float) -> tuple[Array, Array]:
    """Turn the prior N[a, R] for the state into the forecast N[f, Q] for Y.

    >>> print(*forecast(np.array([130.0]), np.array([[405.0]]), F=np.ones(1), V=100.0))
    130.0 505.0
    """
    f = np.vecdot(F, a)
    Q = np.vecdot(F, np.matvec(R, F)) + V
    return f, Q


def update(a: Array, R: Array, Y: Array | float, *, F: Array, V: Array | float) -> Update:
    """Forecast Y from the prior N[a, R], then learn from it. January of KURIT:

    >>> a, R = evolve(np.array([130.0]), np.array([[400.0]]), G=np.eye(1), W=5.0)
    >>> step = update(a, R, 150.0, F=np.ones(1), V=100.0)
    >>> print(f"Q={step.Q:.0f} A={step.A[0]:.2f} m={step.m[0]:.1f} C={step.C[0, 0]:.0f}")
    Q=505 A=0.80 m=146.0 C=80
    """
    RF = np.matvec(R, F)  # the covariance of the state with Y
    f, Q = np.vecdot(F, a), np.vecdot(F, RF) + V
    A = RF / Q[..., None]
    e = Y - f
    m = a + A * e[..., None]
    C = R - A[..., :, None] * RF[..., None, :]  # R - A Q A'
    return Update(f, Q, A, e, m, symmetric(C))


def update_vector(a: Array, R: Array, Y: Array, *, F: Array, V: Array) -> Update:
    """Update on q numbers at once: F is n x q, and dividing by Q is a solve (W&H §16.2).

    >>> update_vector(np.zeros(1), np.eye(1), np.array([2.0, 4]), F=np.ones((1, 2)), V=np.eye(2)).m
    array([2.])
    """
    f, Q = evolve(a, R, G=F.mT, W=V)
    A = np.linalg.solve(Q, F.mT @ R).mT
    e = Y - f
    m = a + np.matvec(A, e)
    C = R - A @ Q @ A.mT
    return Update(f, Q, A, e, m, symmetric(C))


def learn_variance(
    n: Array, S: Array, squares: Array, count: Array | int = 1
) -> tuple[Array, Array]:
    """Revise the estimate S of V (W&H Theorem 4.3); ``squares`` is e²/Q with Q in units of V.

    >>> print(*learn_variance(np.array(1.0), np.array(4.0), np.array(10.0)))
    2.0 7.0
    """
    d = n * S + squares
    n = n + count
    return n, d / n


def outer(x: Array) -> Array:
    """Return x x'."""
    return x[..., :, None] * x[..., None, :]


def symmetric(C: Array) -> Array:
    """Remove the asymmetry that round-off leaves, which discounting would amplify."""
    return (C.mT.copy() + C) * 0.5  # the copy makes the sum faster
