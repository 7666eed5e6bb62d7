"""The result of a class II analysis, with its look back and its forecasts (W&H §12.4.6)."""

from functools import cached_property
from typing import Any

import numpy as np

from ..core.cycle import Array
from ..core.forecasting import with_future
from ..core.loop import Task
from ..core.results import Layout, blank
from ..core.series import future_index
from ..core.smoothing import look_back
from ..core.system import System
from ..core.terms import count
from .branching import Branches, Histories, Rules, follow
from .collapsing import match_precision
from .distribution import Mixture, direction

__all__ = ["Switched"]

FORECAST_HISTORIES = 256  # paths ahead are kept apart until there are this many


class Switched:
    """``p`` (T, k) holds each regime's probability at t, given the data to t.

    ``second_look`` holds the same given the data to t + 1. ``predictive``, ``state`` and
    ``forecast`` give Mixtures. ``m``, ``C``, ``n`` and ``S`` describe the one normal or Student t
    that is closest to the whole posterior.

    >>> from dlm_teach.mixtures.class_two import Regime, switching
    >>> regimes = [Regime("calm", 0.95), Regime("blip", 0.05, V_times=100)]
    >>> switching(dlm.DLM(F=1, G=1, V=1), [0, 9, 0], dlm.Prior(m=0, C=1), regimes=regimes)
    Switching fit of 3 times, 1 to 3, with regimes calm, blip
    log likelihood -9.10
    likeliest exceptions: blip at 2
    """

    def __init__(
        self,
        task: Task,
        layout: Layout,
        regimes: tuple[str, ...],
        rules: Rules,
        branches: Branches,
        last: Histories,
    ) -> None:
        self.task, self.layout, self.regimes = task, layout, regimes
        self.rules, self.branches, self.last = rules, branches, last
        self.index, self.model = task.index, task.system.model
        self.y = (task.y[:, 0] if layout.vector else task.y[:, 0, 0]).copy()
        self.p, self.n, self.log_densities = branches.p.sum(1), branches.n, branches.log_density
        self.loglik = float(np.nansum(self.log_densities))

    @cached_property
    def second_look(self) -> Array:
        """Pr(regime at t | data to t + 1). NaN at the last time, and always with no memory."""
        (T, K, k), looks = self.branches.p.shape, np.full(self.p.shape, np.nan)
        if k <= K:
            looks[:-1] = self.branches.p.reshape(T, -1, k, k).sum((1, 3))[1:]
        return looks

    @cached_property
    def _collapsed(self) -> tuple[Array, Array, Array]:
        b = self.branches
        return match_precision(*map(_in_a_row, (b.p, b.m, b.C, b.S)))

    @property
    def m(self) -> Array:
        return self._collapsed[0]

    @property
    def C(self) -> Array:
        return self._collapsed[1]

    @property
    def S(self) -> Array:
        """The estimate of V, or V itself if it is known."""
        V = self.task.system.V[:, 0]
        known = V if self.layout.vector else V[:, 0, 0]
        return self._collapsed[2] if self.task.system.learned else known

    def _forecasts(self, b: Branches, system: System, index: Any) -> Mixture:
        f, Q = (blank(_in_a_row(X), system.no_regressor).mT for X in (b.f, b.Q))
        parts = np.broadcast_arrays(_in_a_row(b.before)[:, None], f, Q, b.dof[:, None, None])
        p, f, Q, dof = (X if self.layout.vector else X[:, 0] for X in parts)
        return Mixture(p, f, Q, dof, index)

    @cached_property
    def predictive(self) -> Mixture:
        """The one-step forecast of each series at each time."""
        return self._forecasts(self.branches, self.task.system, self.index)

    @property
    def f(self) -> Array:
        """The mean of each one-step forecast."""
        return self.predictive.mean

    @property
    def e(self) -> Array:
        """The one-step forecast errors."""
        return self.y - self.f

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the central one-step forecast intervals."""
        return self.predictive.interval(level)

    def _along(self, which: Any, p: Array, m: Array, C: Array, n: Array, index: Any) -> Mixture:
        x = direction(which, self.model.states)
        return Mixture(p, m @ x, np.maximum(C @ x @ x, 0), n[:, None], index)

    def state(self, which: Any = 0) -> Mixture:
        """Return one state, or x'θ, given the data so far. Component i has regime i mod k."""
        p, m, C = map(_in_a_row, (self.branches.p, self.branches.m, self.branches.C))
        return self._along(which, p, m, C, self.n, self.index)

    def second_look_at(self, which: Any = 0) -> Mixture:
        """Return one state, or x'θ, at each time but the last, given one more observation."""
        b, (T, K, k) = self.branches, self.branches.p.shape
        if T < 2:
            raise ValueError("A second look needs at least two observations.")
        p, m, C, S = (
            X[:-1].reshape(T - 1, k, K, *X.shape[3:]).swapaxes(1, 2) for X in (b.p, b.m, b.C, b.S)
        )
        p = np.where(p.any(-1, keepdims=True), p, 1)  # any weights will do for a dead history
        m, C, S = (X[:, :, None] for X in match_precision(p / p.sum(-1, keepdims=True), m, C, S))
        rescale = (b.S[1:] / S)[..., None, None]
        B = C @ self.task.system.G[1:, None].mT @ np.linalg.pinv(b.R[1:], hermitian=True)
        m, C = look_back(m, C * rescale, b.a[1:], b.R[1:] * rescale, b.m[1:], b.C[1:], B=B)
        p, m, C = map(_in_a_row, (b.p[1:], m, C))
        return self._along(which, p, m, C, self.n[1:], self.index[:-1])

    def forecast(self, steps: int, x: Any = None) -> Mixture:
        """Forecast 1 to ``steps`` times ahead, allowing for every regime on the way.

        The oldest regimes are collapsed once there are 256 paths. With V known that keeps the
        mean and variance exact. A discounted W keeps its first value.
        """
        past, k = len(self.index), len(self.regimes)
        index = future_index(self.index, count(steps, "steps"), self.task.start.carried.time + past)
        system = System(with_future(self.model, x, past, index), steps, past)
        if system.no_regressor.any() or np.isnan(system.G).any():
            raise ValueError("The future x has a gap. Give a value for every step.")
        log_p, m, C, S, n, D = self.last
        for _ in range(steps - 1):
            if len(m) * k <= FORECAST_HISTORIES:  # copies make room for one more regime
                log_p, m, C, S, D = (
                    np.concatenate([X] * k) for X in (log_p - np.log(k), m, C, S, D)
                )
        nothing = np.full((steps, self.model.series), np.nan)
        ahead = follow(Histories(log_p, m, C, S, n, D), self.rules, system, nothing, index)[0]
        return self._forecasts(ahead, system, index)

    def __repr__(self) -> str:
        likeliest = np.where(np.isnan(self.second_look), self.p, self.second_look).argmax(1)
        usual = self.p.sum(0).argmax()
        events = [
            f"{self.regimes[j]} at {label}"
            for label, j in zip(self.index, likeliest, strict=True)
            if j != usual
        ]
        return (
            f"Switching fit of {len(self.index)} times, {self.index[0]} to {self.index[-1]}, "
            f"with regimes {', '.join(self.regimes)}\nlog likelihood {self.loglik:.2f}\n"
            f"likeliest exceptions: {', '.join(events[:8]) or 'none'}{', ...' * (len(events) > 8)}"
        )


def _in_a_row(X: Array) -> Array:
    """Merge the axes of history and regime."""
    return X.reshape(len(X), -1, *X.shape[3:])
