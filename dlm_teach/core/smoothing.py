"""Looking back: the state at each time given all the data (W&H §4.7 and §10.8.4)."""

from collections.abc import Sequence
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from .cycle import Array, symmetric
from .fit import Fit
from .loop import METHODS, Run, one_pass
from .matrices import diagonal, join, triangular
from .results import Estimates, States, blank
from .textbook import SMALLEST_SAFE_RATIO, lean, well_conditioned


class Backward(NamedTuple):
    """Smoothed moments in working units. Cov(θ_t, θ_s) is left_t J_t ... J_{s+1} basis_s."""

    m: Array
    C: Array
    flat: Sequence[Array]
    left: Sequence[Array] | Array
    J: Sequence[Array] | Array  # from the second time on
    basis: Sequence[Array] | Array


class Smoothed(Estimates):
    """The state's mean ``m`` and variance ``C`` at each time, given all the data.

    ``n`` and ``S`` are the matching view of V. ``state`` and ``component`` give distributions.

    >>> past = dlm.smooth(dlm.filter(dlm.DLM(F=1, G=1, V=1, W=1), [0, 3]))
    >>> past.m[:, 0].round(2), past.lagged(1).round(2)
    (array([1., 2.]), array([[[0.33]]]))
    """

    def __init__(self, fit: Fit, backward: Backward, method: str) -> None:
        super().__init__(fit.task, fit.run, fit.layout)
        self.fit, self.method, self._backward = fit, method, backward
        n, S = _smooth_variance(fit.run)
        self.states = States(backward.m, backward.C, n, S, backward.flat)

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the central intervals for the mean response F'θ."""
        return self.component().interval(level)

    def lagged(self, lag: int = 1) -> Array:
        """Return Cov(θ_t, θ_{t+lag}) given all the data, for the first T - lag times."""
        T, back = len(self.index), self._backward
        if not isinstance(lag, int | np.integer) or not 0 <= lag < T:
            raise ValueError(f"lag must be a whole number from 0 to {T - 1}, not {lag!r}.")
        rows = []
        for s in range(T - lag):
            product = back.left[s + lag]
            for t in range(s + lag, s, -1):
                product = product @ back.J[t - 1]
            rows.append((product @ back.basis[s]).mT)
        S = np.sqrt(self.states.S[: T - lag] * self.states.S[lag:])
        unknown = self.improper(self.states, np.eye(self.model.size)[None, None])
        either = unknown[: T - lag, :, :, None] | unknown[lag:, :, None, :]
        return self.shaped(blank(self.in_data_units(_stack(rows), S), either))


@singledispatch
def smooth(fit: Fit, *, method: str = "auto") -> Smoothed:
    """Revise every past state in the light of all the data. ``method`` is as for ``filter``.

    >>> fit = dlm.filter(dlm.DLM(F=1, G=1, V=1, W=1), [1, None, 5])
    >>> dlm.smooth(fit).m[:, 0]
    array([2., 3., 4.])
    """
    if not isinstance(fit, Fit):
        raise ValueError(f"fit must come from dlm.filter(), not be a {type(fit).__name__}.")
    if method not in METHODS:
        raise ValueError(f"method is {method!r}. Choose from {METHODS}.")
    run = fit.run
    if method == "textbook":
        if run.flat_after:
            raise ValueError("method='textbook' needs a proper prior. Give one, or use 'auto'.")
        run = run if run.method == "textbook" else one_pass(fit.task, "textbook")
        return Smoothed(fit, textbook_smoother(fit, run), "textbook")
    if method == "auto" and run.method == "textbook" and not run.flat_before:
        backward = textbook_smoother(fit, run)
        kept = diagonal(backward.C) > SMALLEST_SAFE_RATIO * diagonal(run.steps.R)
        if kept.all() and (run.checked or well_conditioned(run.steps.R)):
            return Smoothed(fit, backward, "textbook")
    linked = one_pass(fit.task, "square_root", linked=True)
    return Smoothed(fit, square_root_smoother(linked), "square_root")


def look_back(
    m: Array, C: Array, a: Array, R: Array, later_m: Array, later_C: Array, *, B: Array
) -> tuple[Array, Array]:
    """Pass what was learned about the next state back to this one (W&H Theorem 4.4)."""
    return m + np.matvec(B, later_m - a), C + B @ (later_C - R) @ B.mT


@np.errstate(all="ignore")
def textbook_smoother(fit: Fit, run: Run) -> Backward:
    a, R, m, C = run.steps.a, run.steps.R, run.steps.m.copy(), run.steps.C.copy()
    moved = fit.task.system.G[1:] @ C[:-1]
    for t, K in run.gains.items():
        if t > 0:
            moved[t - 1] = K @ moved[t - 1]
    try:
        B = np.linalg.solve(R[1:], moved).mT
    except np.linalg.LinAlgError:
        B = (np.linalg.pinv(R[1:], hermitian=True) @ moved).mT
    a, R, means, variances, gains = (lean(X, 1) for X in (a, R, m, C, B))
    later = means[-1], variances[-1]
    for t in reversed(range(len(m) - 1)):
        later = look_back(means[t], variances[t], a[t + 1], R[t + 1], *later, B=gains[t])
        means[t], variances[t] = later
    C = symmetric(C)
    return Backward(m, C, [], C, B.mT, [np.eye(m.shape[-1])] * len(m))


def square_root_smoother(run: Run) -> Backward:
    """Carry the mean μ and a root B of the variance of z backwards; R is never inverted."""
    links, n = run.links, run.steps.m.shape[-1]
    whole = np.eye(links[-1].basis.shape[-2])[None]
    B: Array
    unknown: Array
    mu, B, unknown = np.zeros(whole.shape[:2]), whole[:, :n], whole[:, n:]
    shifts, variances, flats, lefts = [], [], [], []
    for link in reversed(links):
        U = B @ link.basis
        shifts.append(np.vecmat(mu, link.basis))
        variances.append(U.mT @ U)
        lefts.append(U.mT @ B)
        if unknown.shape[-2]:
            flats.append(unknown @ link.basis)
        mu = link.h + np.vecmat(mu, link.J)
        B = triangular(join([B @ link.J, link.E]))
        if unknown.shape[-2] or link.lost.any():
            earlier = [unknown @ link.J] if unknown.shape[-2] else []
            unknown = triangular(join([*earlier, link.lost]))
            unknown = unknown / np.maximum(abs(unknown).max((1, 2), keepdims=True), 1)
    m, C = run.steps.m + _stack(shifts[::-1]), _stack(variances[::-1])
    return Backward(
        m, C, flats[::-1], lefts[::-1], [k.J for k in links[1:]], [k.basis for k in links]
    )


@np.errstate(all="ignore")
def _smooth_variance(run: Run) -> tuple[Array, Array]:
    """Blend each estimate of V with the next smoothed one, by the discount between them."""
    beta = np.where(run.S[:-1] > 0, np.fmin(run.dof[1:] / run.n[:-1], 1), 1)
    beta = np.where(run.steps.used[1:].any(-1) | (run.n[1:] != run.n[:-1]), beta, 1)
    if (beta == 1).all():
        return np.broadcast_to(run.n[-1], run.n.shape), np.broadcast_to(run.S[-1], run.S.shape)
    n, S = (X.copy() for X in np.broadcast_arrays(run.n, run.S))
    for t in reversed(range(len(beta))):
        n[t] = (1 - beta[t]) * n[t] + beta[t] * n[t + 1]
        S[t] = np.where(beta[t] < 1, 1 / ((1 - beta[t]) / S[t] + beta[t] / S[t + 1]), S[t + 1])
    return n, S


def _stack(rows: list[Array]) -> Array:
    shape = max(row.shape for row in rows)
    return np.stack([row if row.shape == shape else np.broadcast_to(row, shape) for row in rows])
