"""One step of the filter on a root U of C = U'U, which subtracts no variance from another.

With row vectors the state is θ = m + zU, z standard normal. Each step writes Y, the new state
and the old z in terms of independent sources of noise, one a row, and triangularises. That
conditions on Y, and leaves the link back to the old z that smoothing and sampling need.
"""

from typing import Any, NamedTuple

import numpy as np

from . import reference
from .cycle import Array
from .interventions import Event
from .matrices import diagonal, join, lower_triangular, root, triangular
from .prior import Carried
from .system import System
from .textbook import Step


class Link(NamedTuple):
    """θ = m + z basis, and the previous z = h + zJ + uE (+ flat along ``lost``).

    z has a standard normal entry for each state, then a flat entry for each further row of
    ``basis``; u is standard normal. If V is learned, z and u have variance V instead.
    """

    basis: Array
    h: Array
    J: Array
    E: Array
    lost: Array


class SingularForecast(ValueError):
    """Q is singular."""


class SquareRoot:
    """Carries m, a root of C and any flat directions."""

    def __init__(self, system: System, m: Array, carried: Carried, linked: bool = False) -> None:
        self.system, self.m, self.U, self.held = system, m, carried.U, carried.held
        self.flat, self.weights = carried.flat, np.ones((1, system.model.size))
        if self.flat.shape[-2]:
            self.weights = reference.state_weights(system)
            lengths = np.linalg.norm(self.flat * self.weights[:, None], axis=-1, keepdims=True)
            rows = self.flat / np.where(lengths > 0, lengths, 1)
            self.flat = reference.orthonormal(rows, self.weights)[0]
        self.links: list[Link] | None = [] if linked else None
        self.first_basis = join([self.U, self.flat])

    def _discount_rows(self, moved: Array, factors: Array) -> Array:
        masks = np.sqrt(factors)[..., None] * self.system.groups
        rows = moved[:, None] * masks[:, :, None]
        rows = rows.reshape(len(rows), -1, moved.shape[-1])
        if self.flat.shape[-2]:  # there is no variance to discount while any direction is flat
            return rows * ~self.flat.any((-2, -1), keepdims=True)
        return rows

    def evolve(
        self, t: int, S: Array, event: Event | None, in_gap: Array | None, evolved: bool
    ) -> None:
        system, n = self.system, self.m.shape[-1]
        self.was_flat: Any = self.flat.any(-1)
        a, moved, noise = self.m, self.U, [np.zeros((1, 0, n))]
        if evolved:
            self.held = self._discount_rows(moved, 1 - system.delta[t])
        else:
            G = system.G[t]
            a, moved = np.matvec(G, a), moved @ G.mT
            rows = self._discount_rows(moved, 1 / system.delta[t] - 1)
            if in_gap is not None:
                gap = in_gap[:, None, None]
                rows = join([self.held * gap, rows * ~gap])
                rows = self.held if in_gap.all() else triangular(rows)
            self.held = rows
            if event is not None and event.delta is not None:
                rows = self._discount_rows(moved, 1 / event.delta - 1)
            self.flat, noise = self.flat @ G.mT, [rows]
            if system.has_W:
                noise.append(system.roots["W"][t] / np.sqrt(S)[..., None, None])
            if system.has_W_ratio:
                noise.append(system.roots["W_ratio"][t])
        if event is not None:
            a = a + event.h
            if event.H_root is not None:
                noise.append(event.in_working_units(event.H_root, S))
        self.a, self.M = a, join([moved, *noise])
        self.W = self.M[:, n:].mT @ self.M[:, n:]
        if event is not None and event.replaced is not None:
            self._replace_prior(event, S)

    def _replace_prior(self, event: Event, S: Array) -> None:
        assert event.replaced is not None
        new = event.new_root(self.M, S)
        if not self.flat.shape[-2]:  # the same sources, rescaled: W&H's K without an inverse
            (sources, old), L = lower_triangular(self.M), lower_triangular(new)[1]
            new = join([sources @ L, (diagonal(old) == 0)[..., None] * L])
        self.a, self.M = np.where(event.replaced, event.a, self.a), new
        self.flat = self.flat * ~event.replaced

    def observe(self, t: int, Y: Array, seen: Array, complete: bool) -> Step:
        system, M, F = self.system, self.M, self.system.F[t]
        (n, q), k = F.shape[-2:], self.flat.shape[-2]
        f, V, U_V = np.vecmat(self.a, F), system.V[t], system.roots["V"][t]
        if system.law is not None:
            if k and self.flat.any():
                raise ValueError("A variance law needs forecasts from the start. Give a prior.")
            V = V * system.variance_law(f)
            U_V = root(V)
        sources = join([M @ F, U_V])
        width = q + n + (0 if self.links is None else n + k)
        table = np.zeros((max(len(sources), len(seen)), sources.shape[-2] + q, width))
        table[:, :-q, :q] = sources * seen[:, None]
        table[:, : M.shape[-2], q : q + n] = M
        if self.links is not None:
            table[:, :n, q + n : q + 2 * n] = np.eye(n)
        errors, used, flat = np.eye(q, width) * seen[..., None], seen, self.flat
        if k:
            table, errors, used, flat = self._use_flat(table, errors, F, seen)
        if k or not complete:
            table[:, -q:, :q] = np.eye(q) * ~used[..., None]  # a stand-in for each unused value
        triangle = triangular(table)
        X = triangle[:, :q, :q]
        sizes = (abs(M) @ abs(F)).max(-2) * (diagonal(U_V.mT @ U_V) == 0 if q == 1 else 1)
        if (used & (abs(diagonal(X)) <= 1e-14 * sizes)).any():
            raise SingularForecast
        standardise = errors[..., :q] @ (1 / X if q == 1 else np.linalg.inv(X))
        gain = standardise @ triangle[:, :q, q:] - errors[..., q:]
        e = np.where(seen, Y - f, 0)
        change, u = np.vecmat(e, gain), np.vecmat(e, standardise)
        self.m, self.U = self.a + change[:, :n], triangle[:, q : q + n, q : q + n]
        if not V.any():  # an exact observation leaves exact zeros, not their round-off
            self.U = self.U * (abs(self.U).max(-2) > 1e-14 * abs(M).max(-2))[:, None]
        self._close_step(triangle[:, q:, q + n :], flat, change[:, n:])
        R, Q, C = M.mT @ M, sources.mT @ sources, self.U.mT @ self.U
        A, squares = gain[..., :n].mT, np.vecdot(u, u)
        return Step(self.a, R, self.W, V, f, Q, A, self.m, C, squares, diagonal(X) ** 2, used)

    def _use_flat(
        self, table: Array, errors: Array, F: Array, seen: Array
    ) -> tuple[Array, Array, Array, Array]:
        """Spend each observation that depends on a flat direction on pinning it down."""
        (n, q), k = F.shape[-2:], self.flat.shape[-2]
        columns = [self.flat @ F * seen[:, None], self.flat]
        if self.links is not None:
            columns.append(np.eye(k, n + k, n) * self.was_flat[..., None])
        flat, used = join(columns, -1), seen
        sizes = np.linalg.norm(F / self.weights[..., None], axis=-2)
        for j in range(q):
            per_unit, pinned = reference.pin_down(flat, j, sizes[:, j])
            table, errors, flat = (
                X - X[..., j, None] * per_unit[:, None] for X in (table, errors, flat)
            )
            used = used & ~(pinned[:, None] & (np.arange(q) == j))
        table[..., :q] *= used[:, None]
        errors[..., :q] *= used[:, None]
        return table, errors, used, flat[..., q:]

    def _close_step(self, back: Array, flat: Array, h: Array) -> None:
        n = self.m.shape[-1]
        J, lost = back[:, :n], back[:, :0]
        if flat.shape[-2]:
            self.flat, mixing, dropped = reference.orthonormal(flat[..., :n], self.weights)
            if self.flat.any():
                J = join([J, mixing @ flat[..., n:]])
            else:
                self.flat = self.flat[:1, :0]
            lost = dropped @ flat[..., n:]
            lost = lost * (abs(lost) > 1e-8)
        if self.links is not None:
            self.links.append(Link(join([self.U, self.flat]), h, J, back[:, n:], lost))

    def carried(self, time: int, in_gap: Array) -> Carried:
        return Carried(time, self.U, self.flat, self.held, in_gap)
