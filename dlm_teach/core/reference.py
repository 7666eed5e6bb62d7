"""Directions of the state about which nothing is known yet (W&H §4.10, Vasconcellos ch. 3).

The state is m + zU + δN, where z is standard normal and δ is flat. An observation that
depends on δ has no forecast. It pins down one direction exactly, and no large variance enters.
"""

import numpy as np

from .cycle import Array
from .system import System

TOLERANCE = 1e-10  # below this, a flat direction's part in an observation is round-off


def state_weights(system: System) -> Array:
    """Say how far a unit of each state moves Y, so that no rank decision hangs on units."""
    F = abs(system.F).max(-1)
    weights = np.exp(np.log(np.where(F > 0, F, 1)).sum(0) / np.maximum((F > 0).sum(0), 1))
    weights, G = weights * F.any(0), abs(system.G[0])
    for _ in range(system.model.size):
        if weights.all():
            break
        reached = (weights[..., :, None] * np.where(G > 1e-14, G, 0)).max(-2)
        weights = np.where(weights > 0, weights, reached)
    return np.where(weights > 0, weights, 1)


def orthonormal(rows: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Tidy flat rows. Return the new rows, how to make them from the old, and what drops out."""
    left, lengths, right = np.linalg.svd(rows * weights[:, None], full_matrices=False)
    kept = (lengths > TOLERANCE)[..., None]
    mixing = left.mT * kept / np.where(kept, lengths[..., None], 1)
    return right * kept / weights[:, None], mixing, left.mT * ~kept


def depends_on_flat(flat: Array, x: Array, weights: Array, slack: float = 1) -> Array:
    """Say, for each column of x, whether x'θ has no proper distribution."""
    size = np.linalg.norm(x / weights[..., None], axis=-2)
    return np.linalg.norm(flat @ x, axis=-2) > slack * TOLERANCE * size


def pin_down(flat: Array, column: int, size: Array) -> tuple[Array, Array]:
    """Return the change in every column per unit of an observed one, and where there is any."""
    u = flat[..., column]
    length = np.linalg.norm(u, axis=-1)
    pinned = length > TOLERANCE * size
    return np.vecmat(u, flat) * (pinned / np.where(pinned, length, 1) ** 2)[..., None], pinned
