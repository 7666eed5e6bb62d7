"""A constant model as plain matrices, and the eigenvalue tools that its theory rests on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from ..core.cycle import Array
from ..core.model import DLM, check_model
from ..core.system import System, zero_sums

__all__: list[str] = []

SAME = 1e-10  # eigenvalues are one if their polynomial is this close to a pure power
NOTHING = 1e-11  # a singular value, relative to the largest, that counts as zero


class Constant(NamedTuple):
    """A model on the states that are free to move: θ = basis @ (these states)."""

    F: Array  # n x q
    G: Array
    V: Array  # q x q; variances are in units of V if that is learned
    W: Array  # the fixed part
    basis: Array  # the identity, unless some effects must sum to zero
    system: System

    @property
    def single_discount(self) -> float | None:
        """The one δ on the whole state, 1 if nothing is discounted, or None."""
        delta = self.system.delta[0, 0]
        if (delta == 1).all():
            return 1.0
        return float(delta[0]) if self.system.groups[0].all() else None


def check_constant(model: DLM, name: str = "model", parts: str = "") -> None:
    """Refuse a model that is a batch, or whose ``parts`` (by default, all) vary with time."""
    check_model(model, name)
    chosen = [getattr(block, part) for block in model.blocks for part in parts]
    for term in chosen or model.terms:
        if term.timed:
            raise ValueError(
                f"In {name}, {term.name} varies with time. This theory is for constant models: "
                "leave out regressors and dlm.over_time()."
            )
        if term.batched:
            raise ValueError(f"In {name}, {term.name} is a batch. Give one model at a time.")
    if not parts and callable(model.noise.k):
        raise ValueError(f"In {name}, V depends on the forecast. Leave k out of dlm.noise().")


def constant(model: DLM, name: str = "model") -> Constant:
    """Check that a model is constant, and write it out."""
    check_constant(model, name)
    system, sums = System(model, 1), zero_sums(model)
    if system.learned and system.has_W:
        raise ValueError(
            f"In {name}, W is fixed but V is not given, so their ratio is unknown. "
            "Add dlm.noise(V), or use W_ratio or a discount."
        )
    N = null_space(np.array(sums)) if sums else np.eye(model.size)
    W = system.W[0, 0] + system.W_ratio[0, 0]
    F, G, V = system.F[0, 0], system.G[0, 0], system.V[0, 0]
    return Constant(N.T @ F, N.T @ G @ N, V, N.T @ W @ N, N, system)


def distinct_eigenvalues(G: Array) -> list[tuple[complex, int]]:
    """Return each eigenvalue with its multiplicity: real ones first, then one of each pair.

    Round-off scatters an r-fold eigenvalue over a circle of radius about eps^(1/r), but leaves
    the mean and the power sums of that cluster almost alone. So those identify it.
    """
    left, found = np.linalg.eigvals(G).astype(complex), []
    scale = max(1.0, abs(left).max(initial=0))
    while len(left):
        left = left[np.argsort(abs(left - left[0]), kind="stable")]
        for r in range(int((abs(left - left[0]) < 0.1 * scale).sum()), 0, -1):
            centre = left[:r].mean()
            sums = (((left[:r, None] - centre) / scale) ** np.arange(1, r + 1)).sum(0)
            if abs(sums).max() < SAME:
                break
        left = left[r:]
        if centre.imag > -SAME * scale:
            found.append((complex(centre.real, centre.imag * (centre.imag > SAME * scale)), r))
    return sorted(found, key=lambda z: (z[0].imag > 0, round(np.angle(z[0]), 9), -abs(z[0])))


def stacked(F: Array, G: Array) -> Array:
    """Return F', F'G, ..., F'Gⁿ⁻¹, one below another."""
    rows = [F.T]
    for _ in range(len(G) - 1):
        rows.append(rows[-1] @ G)
    return np.vstack(rows)


def unseen(F: Array, G: Array, among: Callable[[complex], bool] = lambda _: True) -> Array:
    """Return orthonormal columns spanning the x with F'Gᵏx = 0 for all k.

    Only eigenvalues that pass ``among`` are tried. The rank of ``stacked`` would do on paper,
    but its rows are all but parallel for a slow cycle. So look for one eigenvector at a time
    that F misses, and set it aside (the Popov-Belevitch-Hautus test).
    """
    n, eigenvalues = len(G), distinct_eigenvalues(G)
    growth = max([1.0, *(abs(value) for value, _ in eigenvalues)])
    units = abs(stacked(F, G / growth)).max(0)  # so that the states' units do not matter
    units = np.where(units > 1e-13 * units.max(), units, units.max() or 1.0)
    F, G = F / units[:, None], G * units[:, None] / units
    F = F / np.where(F.any(0), abs(F).max(0), 1)
    hidden, rest = np.zeros((n, 0)), np.eye(n)
    for value, _ in eigenvalues:
        while among(value) and rest.size:
            shifted = G - (value if value.imag else value.real) * np.eye(n)
            _, sizes, rows = np.linalg.svd(np.vstack([rest.T @ shifted, F.T]) @ rest)
            if sizes[-1] > NOTHING * max(1, sizes[0]):
                break
            x = rest @ rows[-1].conj()
            hidden = np.column_stack([hidden, x.real, x.imag] if value.imag else [hidden, x])
            rest = np.linalg.qr(hidden, mode="complete")[0][:, hidden.shape[1] :]
    return np.asarray(np.linalg.qr(hidden / units[:, None])[0])
