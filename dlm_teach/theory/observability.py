"""Which states the data can see, and which the noise can move (W&H §5.2, Petris §2.10)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.cycle import Array
from ..core.model import DLM
from ..core.system import System, zero_sums
from ..core.terms import as_term
from .constant import check_constant, stacked, unseen

__all__ = ["controllability", "observability"]


@dataclass(frozen=True, eq=False, repr=False)
class Rank:
    """A matrix, and the directions of the state that it misses. True if there are none."""

    matrix: Array
    missed: Array  # one direction a row
    quality: str
    states: tuple[str, ...]

    @property
    def rank(self) -> int:
        return len(self.states) - len(self.missed)

    def __bool__(self) -> bool:
        return not len(self.missed)

    def __repr__(self) -> str:
        heading = f"{self.quality}: rank {self.rank} of {len(self.states)}"
        if self:
            return heading.capitalize()
        return f"Not {heading}. It misses a direction in: {involved(self.missed, self.states)}"


def involved(directions: Array, states: tuple[str, ...]) -> str:
    """Name the states that take part in any of these rows."""
    used = abs(directions).max(0) > 1e-6
    return ", ".join(name for name, taken in zip(states, used, strict=True) if taken)


def observability(model: DLM, constraints: Any = None) -> Rank:
    """Say whether the mean response, followed for long enough, determines the state.

    The result is true or false, and has W&H's T as ``.matrix``, its ``.rank``, and as
    ``.missed`` the changes of state that no forecast would show. Each row c of ``constraints``
    says that c'θ is always known. Those rows, and the zero sum of a ``dlm.seasonal``, go below T.

    >>> observability(dlm.polynomial(2)).matrix
    array([[1., 0.],
           [1., 1.]])
    >>> observability(dlm.polynomial(2) + dlm.DLM(F=1, G=1, name="offset"))
    Not observable: rank 2 of 3. It misses a direction in: level, offset
    """
    check_constant(model, parts="FG")
    n, G = model.size, model.G
    F, known = model.F.reshape(n, -1), np.reshape(zero_sums(model), (-1, n))
    if constraints is not None:
        given = np.atleast_2d(as_term(constraints, "constraints").plain())
        if given.shape[1:] != (n,):
            raise ValueError(
                f"constraints has shape {given.shape}. Give rows of {n} numbers, one a state."
            )
        known = np.vstack([known, given])
    missed = unseen(np.hstack([F, known.T]), G).T
    return Rank(np.vstack([stacked(F, G), known]), missed, "observable", model.states)


def controllability(model: DLM) -> Rank:
    """Say whether the evolution noise can take the state anywhere.

    ``.matrix`` is [W, GW, ..., Gⁿ⁻¹W], and ``.missed`` holds the combinations of states that
    the noise never disturbs. The sum of a ``dlm.seasonal`` is meant to stay at zero, and is not
    counted as missed. Noise in the growth reaches the level, but not the other way round:

    >>> controllability(dlm.polynomial(2, W=[0, 1]))
    Controllable: rank 2 of 2
    >>> controllability(dlm.polynomial(2, W=[1, 0]))
    Not controllable: rank 1 of 2. It misses a direction in: growth
    """
    check_constant(model)
    system = System(model, 1)
    if (system.delta < 1).any():
        raise ValueError(
            "model has a discount, so its W depends on the prior. Give W or W_ratio instead."
        )
    G, W = system.G[0, 0], system.W[0, 0] + system.W_ratio[0, 0]
    pinned = sum(np.outer(ones, ones) * ((ones @ np.diag(W)) or 1) for ones in zero_sums(model))
    return Rank(stacked(W, G.T).T, undisturbed(G, W + pinned).T, "controllable", model.states)


def undisturbed(G: Array, W: Array, largest: float = np.inf) -> Array:
    """Return the combinations that noise never reaches, among eigenvalues up to ``largest``."""
    sd = np.sqrt(np.maximum(np.diag(W), 0))
    real = sd > 1e-12 * sd.max()
    return unseen(W * real / np.where(real, sd, 1), G.T, lambda value: abs(value) <= largest)
