"""Leave out each observation in turn, with no refitting (W&H §4.8.3 and §4.8.4)."""

import warnings

import numpy as np

from ..core import cycle
from ..core.cycle import Array
from ..core.fit import Fit
from ..core.marginals import Marginals
from ..core.matrices import diagonal, squared_pivots
from ..core.results import Estimates, States, blank, blank_both_ways
from ..core.smoothing import smooth

__all__ = ["Deletion", "deletion"]

INDISPENSABLE = 1e-9  # of 1 - hat; below it the subtraction has too few digits left


class Deletion(Estimates):
    """Row t holds what all the data except Y_t say about time t.

    ``f`` and ``Q`` are the jackknife forecast of Y_t, ``e`` is its error, and ``standardised``
    is e/√Q. ``m``, ``C``, ``n`` and ``S`` describe the state and V. ``leverage`` is the change
    in the smoothed state for a unit change in Y_t, and ``hat`` is that in the smoothed F'θ.

    >>> left_out = deletion(dlm.filter(dlm.DLM(F=1, G=1, V=1), [1, 2, 6]))
    >>> left_out.f.round(6), left_out.Q.round(6), left_out.hat.round(3)
    (array([4. , 3.5, 1.5]), array([1.5, 1.5, 1.5]), array([0.333, 0.333, 0.333]))
    """

    def __init__(self, fit: Fit, states: States, leverage: Array) -> None:
        super().__init__(fit.task, fit.run, fit.layout)
        self.fit, self.states, self.y = fit, states, fit.y
        F = fit.task.system.F
        f, Q = cycle.evolve(states.m, states.C, G=F.mT, W=fit.run.steps.V)
        unknown = self.improper(states, F) | fit.task.system.no_regressor
        self.f = self.shaped(blank(f, unknown), 1)
        self.Q = self.shaped(blank_both_ways(self.in_data_units(Q, states.S), unknown), 2)
        self.hat = self.shaped(diagonal(F.mT @ leverage), 1)
        known_V = states._replace(n=np.ones_like(states.n))
        flat = self.improper(known_V, np.eye(self.model.size)[None, None])
        self.leverage = self.shaped(blank(leverage, flat[..., None]), 1)

    @property
    def e(self) -> Array:
        return self.y - self.f

    @property
    def predictive(self) -> Marginals:
        """The jackknife forecast of each series at each time."""
        if self.layout.vector:
            return Marginals(self.f, diagonal(self.Q), self.n[..., None], self.index)
        return Marginals(self.f, self.Q, self.n, self.index)

    @property
    @np.errstate(all="ignore")
    def standardised(self) -> Array:
        return self.e / np.sqrt(self.predictive.scale)

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the lower and upper ends of the central jackknife intervals for Y."""
        return self.predictive.interval(level)


def deletion(fit: Fit) -> Deletion:
    """Forecast each observation from all the others, before it and after.

    Every W_t stays as it was in ``fit`` (as a multiple of V, if that is learned), even if a
    discount made it. A vector Y_t is left out whole. A gap, or an ignored value, is forecast
    from all the data. A row is NaN if nothing but Y_t says anything about it.

    >>> nile = dlm.datasets.load("nile")["flow"]
    >>> left_out = deletion(dlm.filter(dlm.DLM(F=1, G=1, V=15100, W=1468), nile))
    >>> print(left_out.index[left_out.standardised.argmin()])
    1913
    """
    if not isinstance(fit, Fit):
        raise ValueError(f"fit must come from dlm.filter(), not be a {type(fit).__name__}.")
    task, system = fit.task, fit.task.system
    betas = [system.beta, *(e.beta for e in task.events.values() if e.beta is not None)]
    if system.learned and any((beta < 1).any() for beta in betas):
        raise ValueError("deletion needs a V that does not drift. Leave out the noise's discount.")
    seen = ~np.isnan(task.y)
    seen[[t for t, event in task.events.items() if event.ignored]] = False
    # As in the filter, a value not seen becomes a 0 that has nothing to do with the state.
    F = system.F * seen[..., None, :]
    V = np.where(cycle.outer(seen), fit.run.steps.V, np.eye(seen.shape[-1]))
    if not (squared_pivots(V) > 0).all():
        raise ValueError("deletion cannot undo an exact observation. Make V positive definite.")
    m, C, n, S, flat = smooth(fit).states
    leverage = np.linalg.solve(V, F.mT @ C).mT
    alone = np.linalg.eigvals(F.mT @ leverage).real.max(-1) > 1 - INDISPENSABLE
    if alone.any() and not fit.run.flat_before:
        warnings.warn(
            f"V is so small at {fit.index[np.argmax(alone.any(1))]} that deleting loses all its "
            "digits, and such rows are NaN. Filter again with a gap there instead.",
            stacklevel=2,
        )
    # To forget an observation is to see it again with the variance -V.
    step = cycle.update_vector(m, C, np.where(seen, task.y, 0), F=F * ~alone[..., None, None], V=-V)
    if system.learned:
        squares = np.vecdot(step.e, np.linalg.solve(step.Q, step.e[..., None])[..., 0])
        with np.errstate(all="ignore"):
            n, S = cycle.learn_variance(n, S, squares, -seen.sum(-1))
        S = np.where(n > 0, np.maximum(S, 0), 0)
    n = np.where(alone, 0, np.maximum(n, 0))
    return Deletion(fit, States(step.m, step.C, n, S, flat), leverage)
