"""Climb a likelihood with scipy's L-BFGS-B, and do not take its word that it has arrived."""

from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from ..core.cycle import Array
from .progress import progress
from .surface import Surface

GAIN = 1e-5  # in log likelihood; a search that could gain more has not converged
ROUGH = 0.3  # the first climb stops at a gain this small, to measure the parameters afresh
ROUNDS = 15
STEP = 1e-3  # of a central difference, in units
RUNGS = np.array([0.05, 0.25, 0.5, 0.75, 0.97, 1.3, 1.7, 2.5, 4])


class Summit(NamedTuple):
    x: Array
    gradient: Array
    unit: Array  # the move in each parameter alone that costs about ½, but at most its size
    size: Array
    converged: bool


def search(surface: Surface, start: Array, iterations: int) -> Summit:
    """Climb, rescale and climb again, until neither a small move nor a large one gains."""
    x, least, before = start, np.where(start == 0, 1, abs(start)), -np.inf
    unit, settled = least, False
    for stage in progress(ROUNDS, "Maximising"):
        size, h = np.maximum(abs(x), least), STEP * unit
        best, gradient, bend = here = surface.slopes(x, h)
        unit = np.fmin(size, 1 / np.where(np.isnan(bend), abs(gradient), np.sqrt(bend)))
        blocked = np.where(gradient > 0, x >= surface.upper, x <= surface.lower)
        flat = ~(bend * size**2 > np.maximum(4, 10 * abs(gradient) * size)) & ~blocked
        leap = _leap(surface, x, np.diag(size)[flat], best, gradient * h) if stage else None
        rise = np.fmin(np.where(bend > 0, gradient**2 / bend, np.inf), abs(gradient) * unit)
        if leap is not None or (unit < 30 * h).any():  # or the differences were too coarse
            x = x if leap is None else leap
            here = surface.slopes(x, STEP * unit)
        elif (settled or best - before < GAIN) and (blocked | (rise < GAIN)).all():
            return Summit(x, gradient, unit, size, True)
        if iterations <= 0:
            break
        x, found = _climb(surface, x, unit, here, iterations, 0 if stage else ROUGH)
        before, iterations = best, iterations - max(found.nit, 1)
        settled = found.success and (np.abs(found.jac) < STEP).all()
    return Summit(x, gradient, unit, size, False)


def _leap(surface: Surface, x: Array, moves: Array, best: float, rise: Array) -> Array | None:
    """Try long moves where it is flat: a log variance far below zero lies on a plateau."""
    moves = np.vstack([moves, -moves])
    moves = moves[np.sign(moves) @ rise > -1e-13 * abs(best)]  # not those that start downhill
    trials = x + (RUNGS[:, None, None] * moves).reshape(-1, len(x))
    trials = np.clip(trials, surface.lower, surface.upper)
    gains = surface.at(trials) - best
    if gains.max(initial=0) < GAIN / 5:
        return None
    return trials[np.argmax(gains > gains.max() - GAIN / 10)]  # the shortest that will do


def _climb(
    surface: Surface,
    origin: Array,
    unit: Array,
    here: tuple[float, Array, Array],
    iterations: int,
    enough: float,
) -> tuple[Array, Any]:
    """Run L-BFGS-B on the parameters measured in units, until a step gains less than enough."""
    box = optimize.Bounds((surface.lower - origin) / unit, (surface.upper - origin) / unit)
    costs = [np.inf]

    def point(z: Array) -> Array:
        inside = np.clip(origin + unit * z, surface.lower, surface.upper)
        return np.select([z <= box.lb, z >= box.ub], [surface.lower, surface.upper], inside)

    def cost(z: Array) -> tuple[float, Array]:
        value, gradient, _ = surface.slopes(point(z), STEP * unit) if z.any() else here
        sound = np.isfinite(value + gradient).all()
        return (here[0] - value, -gradient * unit) if sound else (1.0, np.zeros(len(z)))

    def watch(intermediate_result: Any) -> None:
        costs.append(intermediate_result.fun)
        if costs[-2] - costs[-1] < enough:
            raise StopIteration

    options = {"maxiter": iterations, "gtol": STEP, "ftol": 1e-9, "maxcor": 20}
    found = optimize.minimize(
        cost, 0 * origin, method="L-BFGS-B", jac=True, bounds=box, callback=watch, options=options
    )
    return (point(found.x) if np.isfinite(found.x).all() and found.fun <= 0 else origin), found
