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
    """One time's moments, in working units. Axes of length 1 may be left out until it is stored."""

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


def lean(X: Array, axis: int = 0) -> Array:
    """Drop a batch axis of length 1: numpy's scalars are ten times as fast as its arrays."""
    return X.squeeze(axis)[()] if X.shape[axis] == 1 else X


class Textbook:
    """Carries m and C through the cycle."""

    def __init__(self, system: System, m: Array, C: Array, held: Array) -> None:
        self.system, self.m, self.C, self.held = system, lean(m), lean(C), root_square(held)
        self.F, self.V = lean(system.F[..., 0], 1), lean(system.V[..., 0, 0], 1)
        self.G, self.inflation = lean(system.G, 1), lean(system.usual_inflation, 1)
        plain = not (system.learned or system.model.discounts)
        self.only_W = lean(system.W, 1) if plain else None
        self.scalar = system.model.series == 1 and system.law is None
        self.gains: dict[int, Array] = {}  # K at each time that has a new prior

    def evolve(
        self, t: int, S: Array, event: Event | None, in_gap: Array | None, evolved: bool
    ) -> None:
        system = self.system
        if evolved:
            a, P = self.m, self.C
            self.held = P * system.inflation(1 / (2 - system.delta[t]))  # (1 - δ) R
            W = np.zeros_like(P)
        elif self.only_W is not None:
            a, P = cycle.evolve(self.m, self.C, G=self.G[t])
            W = self.only_W[t]
        else:
            a, P = cycle.evolve(self.m, self.C, G=self.G[t])
            W = P * self.inflation[t]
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
        a, R = self.a, self.R
        if complete and self.scalar:
            V = self.V[t]
            Y = Y[0, 0] if len(Y) == 1 else Y[:, 0]
            f, Q, A, e, self.m, self.C = cycle.update(a, R, Y, F=self.F[t], V=V)
            return Step(a, R, self.W, V, f, Q, A, self.m, self.C, e * e / Q, Q, seen)
        F, V = self.system.F[t], self.system.V[t]
        if self.system.law is not None:
            V = V * self.system.variance_law(np.vecmat(a, F))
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
        U, held = (root(X.reshape(-1, *X.shape[-2:])) for X in (self.C, self.held))
        return Carried(time, U, nothing, held, in_gap)


def well_conditioned(R: Array) -> bool:
    """Say whether no state is all but determined by the others, at any time."""
    if R.shape[-1] == 1:
        return bool((R > 0).all())
    rows = 1 + 15_000 // R[:1].size if len(R) else 1  # small pieces need no fresh memory
    chunks = (R[i : i + rows] for i in range(0, len(R), rows))
    return all((squared_pivots(X) > SMALLEST_SAFE_RATIO * diagonal(X)).all() for X in chunks)


def kept_its_digits(R: Array, V: Array, Q: Array) -> bool:
    """Say whether C = R - AQA' was safe to compute at every time."""
    return bool((squared_pivots(V) > SMALLEST_SAFE_RATIO * diagonal(Q)).all()) and well_conditioned(
        R
    )
