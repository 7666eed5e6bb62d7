"""One step of the filter in the form that W&H print, and a test of whether it kept its digits."""

from typing import NamedTuple

import numpy as np

from . import cycle
from .cycle import Array
from .interventions import Event
from .matrices import diagonal, root, root_square, squared_pivots
from .prior import Carried
from .system import System

SMALLEST_SAFE_RATIO = 1e-5  # of a variance to the one from which it came by subtraction


class Step(NamedTuple):
    """One time's moments, with a batch axis first and variances in working units."""

    a: Array
    R: Array
    W: Array
    V: Array
    f: Array
    Q: Array
    A: Array
    m: Array
    C: Array
    squares: Array  # e'Q⁻¹e
    pivots: Array  # of Q, whose product is its determinant; 1 where not used
    used: Array  # which observations had a forecast and were seen


class Textbook:
    """Carries m and C through the cycle."""

    def __init__(self, system: System, m: Array, C: Array, held: Array) -> None:
        self.system, self.m, self.C, self.held = system, m, C, root_square(held)
        self.gains: dict[int, Array] = {}  # K at each time that has a new prior

    def evolve(
        self, t: int, S: Array, event: Event | None, in_gap: Array | None, evolved: bool
    ) -> None:
        system = self.system
        if evolved:
            a, P = self.m, self.C
            self.held = P * system.inflation(1 / (2 - system.delta[t]))  # (1 - δ) R
            W = np.zeros_like(P)
        else:
            a, P = cycle.evolve(self.m, self.C, G=system.G[t])
            W = P * system.usual_inflation[t]
            if in_gap is not None:
                W = np.where(in_gap[:, None, None], self.held, W)
            self.held = W
            if event is not None and event.delta is not None:
                W = P * system.inflation(event.delta)
            if system.has_W or system.has_W_ratio:
                W = W + system.fixed_W(t, S)
        if event is not None:
            a = a + event.h
            if event.H_root is not None:
                W = W + root_square(event.in_working_units(event.H_root, S))
        self.a, self.R, self.W = a, P + W, W
        if event is not None and event.replaced is not None:
            self.gains[t] = event.gain(self.R, S)
            self.a = np.where(event.replaced, event.a, a)
            self.R = root_square(event.new_root(root(self.R), S))

    def observe(self, t: int, Y: Array, seen: Array, complete: bool) -> Step:
        a, R, F, V = self.a, self.R, self.system.F[t], self.system.V[t]
        if self.system.law is not None:
            V = V * self.system.variance_law(np.vecmat(a, F))
        if complete and F.shape[-1] == 1:
            f, Q, A, e, self.m, self.C = cycle.update(a, R, Y[:, 0], F=F[..., 0], V=V[:, 0, 0])
            f, pivots, A, squares = f[:, None], Q[:, None], A[..., None], e * e / Q
            return Step(
                a, R, self.W, V, f, pivots[..., None], A, self.m, self.C, squares, pivots, seen
            )
        f, Q = cycle.evolve(a, R, G=F.mT, W=V)
        # A value not seen becomes a 0 that has nothing to do with the state.
        V_seen = np.where(cycle.outer(seen), V, np.eye(F.shape[-1]))
        step = cycle.update_vector(a, R, np.where(seen, Y, 0), F=F * seen[:, None], V=V_seen)
        self.m, self.C = step.m, step.C
        squares = np.vecdot(step.e, np.linalg.solve(step.Q, step.e[..., None])[..., 0])
        return Step(
            a, R, self.W, V, f, Q, step.A, step.m, step.C, squares, squared_pivots(step.Q), seen
        )

    def carried(self, time: int, in_gap: Array) -> Carried:
        nothing = np.zeros((1, 0, self.m.shape[-1]))
        return Carried(time, root(self.C), nothing, root(self.held), in_gap)


def well_conditioned(R: Array) -> bool:
    """Say whether no state is all but determined by the others, at any time."""
    chunks = (R[i : i + 4096] for i in range(0, len(R), 4096))  # to bound the memory
    return all((squared_pivots(X) > SMALLEST_SAFE_RATIO * diagonal(X)).all() for X in chunks)


def kept_its_digits(R: Array, V: Array, Q: Array) -> bool:
    """Say whether C = R - AQA' was safe to compute at every time."""
    return bool((squared_pivots(V) > SMALLEST_SAFE_RATIO * diagonal(Q)).all()) and well_conditioned(
        R
    )
