"""Series drawn from a model."""

from typing import NamedTuple

import numpy as np

from .cycle import Array
from .model import DLM
from .prior import Prior
from .start import starting_point
from .system import System
from .terms import batch_size, count

Seed = int | np.random.Generator | None


class Simulation(NamedTuple):
    """Observations and the states behind them; an axis of draws follows time if asked for."""

    y: Array
    states: Array


def simulate(
    model: DLM,
    steps: int,
    prior: Prior | None = None,
    *,
    draws: int | None = None,
    seed: Seed = None,
) -> Simulation:
    """Draw a series from a model with known V and W. ``Prior(m, C=0)`` fixes where it starts.

    >>> trend = dlm.polynomial(2, W=0) + dlm.noise(0)
    >>> dlm.simulate(trend, 3, dlm.Prior(m=[10, 2], C=0), seed=1).y
    array([12., 14., 16.])
    """
    system = System(model, count(steps, "steps"))
    if system.learned or system.law or (system.delta < 1).any():
        raise ValueError(
            "simulate needs V and W as numbers: add dlm.noise(V), and use no discount."
        )
    start, rng = starting_point(model, prior), np.random.default_rng(seed)
    if start.carried.flat.any():
        raise ValueError("simulate needs a proper prior. Prior(m, C=0) starts from a known state.")
    batch = batch_size([*model.terms, *start.terms])
    if batch and draws:
        raise ValueError("A model with each() gives one series for each member. Leave out draws.")
    size = batch or (1 if draws is None else count(draws, "draws"))

    def normal(U: Array) -> Array:
        return np.vecmat(rng.standard_normal((len(U), size, U.shape[-2])), U)

    states = normal(system.roots["W"])
    state = start.belief.m + normal(start.carried.U[None])[0]
    for t in range(steps):
        moved = state if start.evolved and t == 0 else np.matvec(system.G[t], state) + states[t]
        state = states[t] = moved
    y = np.vecmat(states, system.F) + normal(system.roots["V"])
    y = np.where(system.no_regressor, np.nan, y)
    y = y[..., 0] if model.series == 1 else y
    return Simulation(y, states) if batch or draws else Simulation(y[:, 0], states[:, 0])
