"""What a particle filter needs to know about a model."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core import cycle
from ..core.cycle import Array
from ..core.loop import Task
from ..core.marginals import log_density
from ..core.matrices import root, squared_pivots

__all__ = ["StateSpace"]


class StateSpace(NamedTuple):
    """Any Markov state with observations, as functions that treat all N particles at once.

    ``theta`` is (N, n), ``psi`` is (N, k) and holds any parameters being learned, ``Y`` is one
    row of the data, and ``t`` counts those rows from 0.

    - ``start(N, rng)`` draws the state at time 0.
    - ``move(t, theta, psi, rng)`` draws the next state.
    - ``log_density(t, Y, theta, psi)`` gives log p(Y | theta), one number a particle.
    - ``expect(t, theta, psi)`` gives a typical next state; only looking ahead needs it.

    >>> from dlm_teach.estimation import StateSpace, particle_filter
    >>> from scipy.stats import poisson
    >>> counts = StateSpace(
    ...     start=lambda N, rng: rng.gamma(1, 1, (N, 1)),
    ...     move=lambda t, theta, psi, rng: theta,
    ...     log_density=lambda t, Y, theta, psi: poisson.logpmf(Y, theta[:, 0]),
    ... )
    >>> particle_filter(counts, [3, 2], particles=50_000, seed=1).m.round(1).ravel()
    array([2., 2.])
    """

    start: Callable[..., Array]
    move: Callable[..., Array]
    log_density: Callable[..., Array]
    expect: Callable[..., Array] | None = None


class Linear:
    """A DLM with known variances as a StateSpace, which also knows its optimal kernel."""

    def __init__(self, task: Task) -> None:
        self.task, self.system = task, task.system
        if self.system.learned or self.system.law or (self.system.delta < 1).any():
            raise ValueError(
                "A particle filter needs V and W as numbers: add dlm.noise(V), and use no "
                "discount. To learn them, write a StateSpace and give it to liu_west."
            )
        if task.start.carried.flat.any():
            raise ValueError("Particles are drawn from the prior. Give one: dlm.Prior(m, C).")
        unusable = (~np.isnan(task.y) & self.system.no_regressor).any((1, 2))
        if unusable.any():
            raise ValueError(
                f"The regressor x has a gap at {task.index[np.argmax(unusable)]}, where y is "
                "observed. Fill it in, or make y a gap there too."
            )

    def _evolves(self, t: int) -> bool:
        return t > 0 or not self.task.start.evolved

    def _observed(self, t: int, Y: Array) -> tuple[Array, Array, Array]:
        Y = np.atleast_1d(Y)
        seen = ~np.isnan(Y)
        return Y[seen], self.system.F[t, 0][:, seen], self.system.V[t, 0][np.ix_(seen, seen)]

    def start(self, N: int, rng: np.random.Generator) -> Array:
        U = self.task.start.carried.U[0]
        return self.task.start.belief.m + rng.standard_normal((N, len(U))) @ U

    def expect(self, t: int, theta: Array, psi: Any) -> Array:
        return theta @ self.system.G[t, 0].T if self._evolves(t) else theta

    def move(self, t: int, theta: Array, psi: Any, rng: np.random.Generator) -> Array:
        U = self.system.roots["W"][t, 0] * self._evolves(t)
        return self.expect(t, theta, psi) + rng.standard_normal(theta.shape) @ U

    def log_density(self, t: int, Y: Array, theta: Array, psi: Any) -> Array:
        Y, F, V = self._observed(t, Y)
        return _log_normal(Y - theta @ F, V)

    def optimal(
        self, t: int, Y: Array, theta: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Each particle is a belief with C = 0: put it through the cycle, and draw from the end."""
        (Y, F, V), R = self._observed(t, Y), self.system.W[t, 0] * self._evolves(t)
        a = self.expect(t, theta, None)
        log_weights = _log_normal(Y - a @ F, cycle.evolve(a[0], R, G=F.T, W=V)[1])
        step = cycle.update_vector(a, R, Y, F=F, V=V)
        return step.m + rng.standard_normal(theta.shape) @ root(step.C), log_weights


def _log_normal(e: Array, Q: Array) -> Array:
    pivots = squared_pivots(Q)
    if not (pivots > 0).all():
        raise ValueError(
            "Given a particle, y has no noise, so no particle can match it. "
            "Make V positive, or use method='optimal' with a W that reaches y."
        )
    squares = (e @ np.linalg.inv(Q) * e).sum(1)
    return log_density(squares, np.log(pivots).sum(), np.array(np.inf), len(Q))
