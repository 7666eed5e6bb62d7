"""Where the filter of a constant or discounted model settles (W&H §5.5, §6.4, Petris §2.11)."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import solve_discrete_are

from ..core import cycle
from ..core.cycle import Array
from ..core.model import DLM
from .constant import Constant, constant, unseen
from .observability import involved, undisturbed

__all__ = ["limits"]

EDGE = 1e-9  # an eigenvalue this near the unit circle is on it
MOST_STEPS = 20_000
PATIENCE, LEAP_EVERY = 500, 20  # plain steps before the first leap, and between leaps


@dataclass(frozen=True, eq=False, repr=False)
class Limits:
    """The limiting A, C, R, Q and W. The mean then obeys m_t = H m_{t-1} + A Y_t."""

    A: Array
    C: Array
    R: Array
    Q: Any
    W: Array
    H: Array

    @property
    def rate(self) -> float:
        """The factor by which the slowest part of the prior mean fades at each step."""
        return float(abs(np.linalg.eigvals(self.H)).max())

    def __repr__(self) -> str:
        A, Q = (
            np.array2string(np.asarray(X), precision=4, suppress_small=True)
            for X in (self.A, self.Q)
        )
        return f"Limits A = {A}, Q = {Q}; the past fades by {round(self.rate, 9):.4g} a step"


def limits(model: DLM) -> Limits:
    """Return the limits ``.A``, ``.C``, ``.R``, ``.Q`` and ``.W`` that any vague prior leads to.

    ``.H`` is (I - AF')G and ``.rate`` the size of its largest eigenvalue. If V is learned, the
    variances are in units of V. A fixed W or a single discount is solved for directly. Block
    discounts have no such theory, so the cycle is run until it stops moving. It need not stop,
    even in an observable model, and a ValueError then says so.

    >>> limits(dlm.DLM(F=1, G=1, V=100, W=5))
    Limits A = [0.2], Q = 125.; the past fades by 0.8 a step
    >>> limits(dlm.polynomial(2, discount=0.9)).A.round(9)
    array([0.19, 0.01])
    """
    parts = constant(model)
    F, G, V, W, N, _ = parts
    delta = parts.single_discount
    # A single discount is the same as no noise and a G that is larger by 1/√δ.
    grown = G / np.sqrt(delta or 1)
    lost = unseen(F, grown, lambda value: abs(value) > 1 - EDGE)
    if lost.size:
        names = involved((N @ lost).T, model.states)
        raise ValueError(
            f"model has no limit: the data never see a part of {names}, and doubt about it "
            "does not die away. Remove the state that duplicates another."
        )
    try:
        R = _iterated(parts) if delta is None else _solved(F, grown, V, W)
        step = _update(R, F, V)
    except np.linalg.LinAlgError:
        raise ValueError(
            "model has no limit that can be computed: in the long run some part of Y is forecast "
            "exactly, or almost. Give V a value above 0, or move W/V away from its extremes."
        ) from None
    H = N @ (G - step.A @ F.T @ G) @ N.T
    A, Q, C, R = N @ step.A, step.Q, N @ step.C @ N.T, N @ R @ N.T
    W = N @ W @ N.T + N @ G @ step.C @ G.T @ N.T * parts.system.usual_inflation[0, 0]
    return Limits(A[:, 0], C, R, Q.item(), W, H) if model.series == 1 else Limits(A, C, R, Q, W, H)


def _update(R: Array, F: Array, V: Array) -> cycle.Update:
    return cycle.update_vector(np.zeros(len(R)), R, np.zeros(len(V)), F=F, V=V)


def _uncertain(G: Array, W: Array) -> Array:
    """Return a basis of the states that stay uncertain. The rest are learned exactly in the end."""
    learned = undisturbed(G, W, largest=1 + EDGE)
    return np.asarray(np.linalg.qr(learned, mode="complete")[0][:, learned.shape[1] :])


def _solved(F: Array, G: Array, V: Array, W: Array) -> Array:
    """Solve the Riccati equation for R, without the static states, on which the solver fails."""
    N = _uncertain(G, W)
    if not N.size:
        return np.zeros_like(G)
    F, G, W = N.T @ F, N.T @ G @ N, cycle.symmetric(N.T @ W @ N)
    unit = abs(V).max() or abs(W).max() or 1.0
    try:
        R = unit * solve_discrete_are(G.T, F, W / unit, V / unit)
    except ValueError as error:
        raise np.linalg.LinAlgError from error
    return N @ R @ N.T


def _iterated(parts: Constant) -> Array:
    """Run the cycle under block discounts until R stops moving."""
    F, G, V, W, N, system = parts
    inflation = system.usual_inflation[0, 0]
    moving = _uncertain(G, W + N.T @ np.diag(np.diag(inflation) > 0) @ N)
    keep, unit = moving @ moving.T, abs(V).max() or 1.0
    R = unit * keep
    for t in range(MOST_STEPS):
        _, P = cycle.evolve(np.zeros(len(G)), _update(R, F, V).C, G=G)
        W_t = W + N.T @ (N @ P @ N.T * inflation) @ N
        R, before = keep @ (P + W_t) @ keep, R
        scale = np.sqrt(abs(np.diag(R)) + 1e-16 * abs(R).max() + 1e-20 * unit)
        if (abs(R - before) <= 1e-12 * cycle.outer(scale)).all():
            return R
        if abs(R).max() > 1e14 * (unit + abs(W).max()):
            verdict = "do not settle"
            break
        if t >= PATIENCE and t % LEAP_EVERY == 0:
            # A discount near 1 would take millions of steps. Leap to where today's W would
            # lead if it were held fixed, which leaves the limit where it is.
            with suppress(np.linalg.LinAlgError):
                R = _solved(F, G, V, W_t)
    else:
        verdict = "settle too slowly to follow, if at all"
    raise ValueError(
        f"Under these block discounts the variances {verdict}. If the blocks are hard to tell "
        "apart, raise the discounts, or use one for the whole model with dlm.discounted()."
    )
