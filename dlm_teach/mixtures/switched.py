"""The result of a class II analysis, with its look back and its forecasts (W&H §12.4.6)."""

from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from ..core.cycle import Array
from ..core.forecasting import forecast, with_future
from ..core.loop import Task
from ..core.matrices import diagonal
from ..core.results import Layout, blank
from ..core.series import future_index
from ..core.smoothing import look_back, smooth
from ..core.system import System
from ..core.terms import count
from .branching import Branches, Histories, Rules, follow
from .collapsing import match_precision
from .distribution import Mixture, MixtureForecast, OneStep

__all__ = ["Switched"]

FORECAST_HISTORIES = 256  # paths ahead are kept apart until there are this many
Parts = tuple[Array, Array, Array, Array]  # a Mixture's weights, means, scales and dofs


class Switched(OneStep):
    """``p`` (T, k) holds each regime's probability at t, given the data to t.

    ``second_look`` holds the same given the data to t + 1. ``predictive``, ``state`` and
    ``component`` give Mixtures. So does ``dlm.forecast``, which allows for every regime on the
    way. ``m``, ``C``, ``n`` and ``S`` describe the one normal or Student t that is closest to the
    whole posterior. There is no full smoother: ``second_look_at`` looks back one step.

    >>> from dlm_teach.mixtures import Regime, switching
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
        """The mean of the collapsed posterior."""
        return self._collapsed[0]

    @property
    def C(self) -> Array:
        """Its variance, which is a Student-t scale if V is learned."""
        return self._collapsed[1]

    @property
    def S(self) -> Array:
        """The estimate of V, or V itself if it is known."""
        V = self.task.system.V[:, 0]
        known = V if self.layout.vector else V[:, 0, 0]
        return self._collapsed[2] if self.task.system.learned else known

    @cached_property
    def predictive(self) -> Mixture:
        """The one-step forecast of each series at each time."""
        return Mixture(*_forecasts(self.branches, self.task.system, self.layout), self.index)

    def _along(self, which: Any, p: Array, m: Array, C: Array, n: Array, index: Any) -> Mixture:
        x = self.model.combination(which).plain()
        return Mixture(p, m @ x, np.maximum(C @ x @ x, 0), n[:, None], index)

    def state(self, which: Any = 0) -> Mixture:
        """Return one state, or x'θ, given the data so far. Component i has regime i mod k."""
        p, m, C = map(_in_a_row, (self.branches.p, self.branches.m, self.branches.C))
        return self._along(which, p, m, C, self.n, self.index)

    def component(self, which: str | int | None = None) -> Mixture:
        """Return a component's part in the mean response; with no argument, all of it."""
        system, b = self.task.system, self.branches
        chosen = np.zeros((self.model.size, 1))
        chosen[slice(None) if which is None else self.model.locate(which)] = 1
        F = system.F * chosen
        means, scales = np.vecmat(_in_a_row(b.m), F), diagonal(F.mT @ _in_a_row(b.C) @ F)
        spans = zip(self.model.blocks, self.model.components.values(), strict=True)
        if any(block.regressors and chosen[span].any() for block, span in spans):
            means, scales = blank(means, system.no_regressor), blank(scales, system.no_regressor)
        parts = _by_series(_in_a_row(b.p), means, np.maximum(scales, 0), self.n, self.layout)
        return Mixture(*parts, self.index)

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


@forecast.register  # type: ignore[arg-type]
def _forecast(  # type: ignore[misc]
    fit: Switched, steps: int, x: Any = None, *, interventions: Any = None
) -> MixtureForecast:
    """Branch through times with nothing observed. A discounted W keeps its first value.

    The oldest regimes are collapsed once there are 256 paths. With V known that keeps the mean
    and variance exact.
    """
    if interventions:
        raise ValueError(
            "A switching fit takes no interventions. Leave them out, or filter from its last "
            "m and C with dlm.filter() and intervene in that."
        )
    past, k = len(fit.index), len(fit.regimes)
    index = future_index(fit.index, count(steps, "steps"), fit.task.start.carried.time + past)
    system = System(with_future(fit.model, x, past, index), steps, past)
    if system.no_regressor.any() or np.isnan(system.G).any():
        raise ValueError("The future x has a gap. Give a value for every step.")
    log_p, m, C, S, n, D = fit.last
    for _ in range(steps - 1):
        if len(m) * k <= FORECAST_HISTORIES:  # copies make room for one more regime
            log_p, m, C, S, D = (np.concatenate([X] * k) for X in (log_p, m, C, S, D))
    nothing = np.full((steps, fit.model.series), np.nan)
    ahead = follow(Histories(log_p, m, C, S, n, D), fit.rules, system, nothing, index)[0]
    return MixtureForecast(*_forecasts(ahead, system, fit.layout), index)


@smooth.register  # type: ignore[arg-type]
def _smooth(fit: Switched, *, method: str = "auto") -> NoReturn:  # type: ignore[misc]
    raise ValueError(
        "A switching fit cannot be smoothed, because collapsing has merged the old paths. Use "
        "fit.second_look for the regimes and fit.second_look_at(state) for a state, which look "
        "back one step. For full hindsight on outliers and breaks, see dlm.gibbs()."
    )


def _forecasts(b: Branches, system: System, layout: Layout) -> Parts:
    f, Q = (blank(_in_a_row(X), system.no_regressor) for X in (b.f, b.Q))
    return _by_series(_in_a_row(b.before), f, Q, b.dof, layout)


def _by_series(p: Array, means: Array, scales: Array, dof: Array, layout: Layout) -> Parts:
    """Turn (time, branch, series) into a Mixture's (time, series if a vector, branch)."""
    parts = np.broadcast_arrays(p[:, None], means.mT, scales.mT, dof[:, None, None])
    p, means, scales, dof = (X if layout.vector else X[:, 0] for X in parts)
    return p, means, scales, dof


def _in_a_row(X: Array) -> Array:
    """Merge the axes of history and regime."""
    return X.reshape(len(X), -1, *X.shape[3:])
