"""Whole paths of the state: forward filtering, backward sampling (W&H §15.2.3)."""

import numpy as np

from ..core.cycle import Array, outer
from ..core.fit import Fit
from ..core.loop import METHODS, Run, Task, one_pass
from ..core.matrices import diagonal, root
from ..core.simulation import Seed
from ..core.smoothing import look_back
from ..core.terms import count

__all__ = ["sample_states"]


def sample_states(
    fit: Fit, draws: int = 1, *, seed: Seed = None, initial: bool = False, method: str = "auto"
) -> Array:
    """Draw independent paths of the state given all the data, as an array (T, draws, n).

    ``initial=True`` puts t = 0 in front, and a batch adds its axis after time. If V is learned,
    each path has its own draw of V, or its own path of V if that is discounted.
    ``method="textbook"`` follows W&H's (15.8). The default is the square-root form, in which
    a state without noise obeys its equation to the last digits.

    >>> fit = dlm.filter(dlm.DLM(F=1, G=1, V=1, W=1), [1, None, 5])
    >>> paths = dlm.sample_states(fit, draws=4000, seed=1)
    >>> paths.shape, paths.mean(axis=1).round().ravel()
    ((3, 4000, 1), array([2., 3., 4.]))
    """
    if not isinstance(fit, Fit):
        raise ValueError(f"fit must come from dlm.filter(), not be a {type(fit).__name__}.")
    if method not in METHODS:
        raise ValueError(f"method is {method!r}. Choose from {METHODS}.")
    task, rng = fit.task, np.random.default_rng(seed)
    if initial and task.start.evolved:
        raise ValueError(
            "initial=True needs a prior for t = 0, but this fit starts at t = 1. "
            "Filter with dlm.Prior(m, C), or leave out initial."
        )
    shape = (fit.layout.batch or 1, count(draws, "draws"))
    if method == "textbook":
        if fit.run.flat_before:
            raise ValueError("method='textbook' needs a proper prior. Give one, or use 'auto'.")
        run = fit.run if fit.method == "textbook" else one_pass(task, "textbook")
        paths = _textbook(task, run, _scales(task, run, shape, rng), rng)
    else:
        run = one_pass(task, "square_root", linked=True)
        check_determined(run, initial)
        paths = _square_root(task, run, _scales(task, run, shape, rng), rng)
    paths = paths if initial else paths[1:]
    return paths if fit.layout.batch else paths[:, 0]


def check_determined(run: Run, initial: bool) -> None:
    """Refuse a linked pass in which some state is still flat after all the data."""
    links = run.links if initial else run.links[1:]
    if run.carried.flat.any() or any(link.lost.any() for link in links):
        raise ValueError(
            "The data do not determine every state, so there is no distribution to draw from. "
            "Give a prior, or more observations."
        )


def _scales(task: Task, run: Run, shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """Draw √V for t = 0, ..., T, as (T + 1, batch, draws, 1); ones if V is known."""
    T = len(task.y)
    if not task.system.learned:
        return np.broadcast_to(1.0, (T + 1, *shape, 1))
    if not run.S[-1].all():
        raise ValueError("The data say nothing about V yet. Give a prior with n and S.")
    n, S = (
        _from_zero(first, X)[..., None]
        for first, X in [(task.start.belief.n, run.n), (task.start.belief.S, run.S)]
    )
    precision = np.empty((T + 1, *shape))
    precision[T] = rng.chisquare(n[T], shape) / (n[T] * S[T])
    for t in reversed(range(T)):  # a discount β makes the precision βφ plus a fresh gamma part
        moved = (S[t] > 0) & (run.steps.used[t].any(-1)[:, None] | (n[t + 1] != n[t]))
        lost = np.where(moved, np.maximum(n[t] - run.dof[t, :, None], 0), 0)
        precision[t] = precision[t + 1]
        if lost.any():
            n_t, S_t = (np.where(lost > 0, X[t], 1) for X in (n, S))
            fresh = rng.gamma(lost / 2, 2 / (n_t * S_t), shape)
            precision[t] = (1 - lost / n_t) * precision[t + 1] + fresh
    return precision[..., None] ** -0.5


def _from_zero(first: Array, later: Array) -> Array:
    return np.stack(np.broadcast_arrays(first, *later))


def _normal(U: Array, scale: Array, rng: np.random.Generator) -> Array:
    return scale * rng.standard_normal((*scale.shape[:2], U.shape[-2])) @ U


def _square_root(task: Task, run: Run, scales: Array, rng: np.random.Generator) -> Array:
    identity = np.eye(task.system.model.size, run.links[-1].basis.shape[-2])
    paths = np.empty((*scales.shape[:3], len(identity)))
    z = _normal(identity, scales[-1], rng)
    for t, link in reversed(list(enumerate(run.links))):
        paths[t + 1] = run.steps.m[t, :, None] + z @ link.basis
        z = link.h[:, None] + z @ link.J + _normal(link.E, scales[t], rng)
    paths[0] = task.start.belief.m[:, None] + z @ run.first_basis
    return paths


def _textbook(task: Task, run: Run, scales: Array, rng: np.random.Generator) -> Array:
    start, a, R = task.start.belief, run.steps.a[:, :, None], run.steps.R[:, :, None]
    m = _from_zero(start.m, run.steps.m)[:, :, None]
    C = _from_zero(start.C, run.steps.C)[:, :, None]
    paths = np.empty((*scales.shape[:3], task.system.model.size))
    paths[-1] = m[-1] + _normal(root(C[-1, :, 0]), scales[-1], rng)
    for t in reversed(range(len(a))):
        G = run.gains[t] @ task.system.G[t] if t in run.gains else task.system.G[t]
        B = C[t] @ G.mT[:, None] @ np.linalg.pinv(R[t], hermitian=True)
        h, H = look_back(m[t], C[t], a[t], R[t], paths[t + 1], np.zeros(1), B=B)
        H = H * outer(diagonal(H) > 1e-12 * diagonal(C[t]))  # the rest is round-off
        paths[t] = h + _normal(root(H[:, 0]), scales[t], rng)
    return paths
