"""A filter that watches its own errors, and intervenes when they go bad (W&H §11.5)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.cycle import Array, Belief
from ..core.filtering import filter, prepare
from ..core.fit import Fit
from ..core.interventions import Intervention, ignore, rediscount, schedule
from ..core.interventions import shift as add_noise
from ..core.loop import Run, Task, run
from ..core.model import DLM
from ..core.prior import Prior
from ..core.series import position
from ..core.start import Start
from ..core.system import System
from ..core.terms import numbers
from .bayes_factors import FRESH, Evidence, against_scale, against_shift, check_rule, weigh

__all__ = ["Monitored", "monitor"]

STRETCH = 24  # steps filtered at a go; those after a signal have to be done again
FORECAST = ("f", "Q", "squares", "pivots", "used")


class Monitored(Fit):
    """A fit with the monitor's record: smooth it, forecast it and plot it like any other.

    ``signals`` lists each signal and what was done. ``u`` holds the standardised errors, and
    ``H``, ``L`` and ``run_length`` have a column for each of ``rivals``. ``interventions`` are
    the planned and the automatic ones together, as ``filter`` takes them.

    At a signal ``a`` and ``R`` include the response. But ``f``, ``Q``, the intervals and the
    scores are those of the forecast as it was issued, so they owe nothing to hindsight.

    >>> model = dlm.polynomial(1, discount=0.9) + dlm.noise(1)
    >>> watched = dlm.monitor(model, [0, 1, 0, 9, 0], dlm.Prior(m=0, C=1))
    >>> watched.signals["kind"].to_dict(), watched.run_length[:, 0]
    ({4: 'possible outlier'}, array([1, 1, 1, 1, 1]))
    """

    def __init__(self, fit: Fit, issued: Fit, watch: "Watch", interventions: dict) -> None:
        super().__init__(fit.task, fit.run, fit.layout)
        self._issued, self.interventions, self.rivals = issued, interventions, watch.rivals
        vars(self).update({k: getattr(issued, k) for k in ("f", "Q", "e", "log_densities")})
        self.u, self.threshold = np.array(watch.u), watch.threshold
        evidence = Evidence(*map(np.array, zip(*watch.history[1:], strict=True)))
        with np.errstate(over="ignore"):
            self.H = np.exp(watch.log_factors(self.u))
        self.L, self.run_length = evidence.L, evidence.run
        columns = ["t", "kind", "rival", "L", "run", "began", "action"]
        self.signals = pd.DataFrame(
            list(watch.signals.values()), self.index[list(watch.signals)], columns
        )

    @property
    def dof(self) -> Array:
        """The degrees of freedom of each forecast, as it was issued."""
        return self._issued.dof

    @property
    def _scored(self) -> Array:
        return self._issued._scored

    def _mean_error(self, power: int) -> Any:
        return self._issued._mean_error(power)

    def __repr__(self) -> str:
        times = [str(label) for label in self.signals.index]
        listed = ", ".join(times[:12]) + ", ..." * (len(times) > 12)
        return f"{super().__repr__()}\n" + (f"signals at {listed}" if times else "no signals")


class Watch:
    """The running record of the Bayes factors against each rival."""

    def __init__(self, scale: Any, shift: Any, threshold: float, run_limit: int | None) -> None:
        check_rule(threshold, run_limit)
        scale = 2.5 if scale is None and shift is None else scale
        self.k = np.ravel(numbers([] if scale is None else scale, "scale"))
        self.h = np.ravel(numbers([] if shift is None else shift, "shift"))
        self.rivals = (*(f"scale {k:g}" for k in self.k), *(f"shift {h:+g}" for h in self.h))
        if not self.rivals:
            raise ValueError("scale and shift are both empty. Give a rival, such as scale=2.5.")
        self.threshold, self.run_limit = threshold, run_limit
        self.u: list[float] = []
        self.tested: list[int] = []  # the rows that had an error to weigh
        self.history = [FRESH]
        self.signals: dict[int, list[Any]] = {}

    def log_factors(self, u: Array) -> Array:
        return np.hstack([against_scale(u[:, None], self.k), against_shift(u[:, None], self.h)])

    def until_signal(self, errors: Array, index: pd.Index) -> int | None:
        """Weigh these errors, up to the first signal, and return its row in the series."""
        for u, log_H in zip(errors, self.log_factors(errors), strict=True):
            before = FRESH if self.history[-1].signal.any() else self.history[-1]
            now = weigh(before, log_H, self.threshold, self.run_limit)
            if not np.isnan(u):
                self.tested.append(len(self.u))
            self.u.append(u)
            self.history.append(now)
            if now.signal.any():
                t, alone = len(self.u) - 1, np.exp(np.minimum(log_H, 0)) < self.threshold
                chosen = alone if alone.any() else now.signal
                i = np.argmin(np.where(chosen, now.log_L, np.inf))
                kind = "change" if now.L[i] < self.threshold else "long run"
                began = index[self.tested[-now.run[i]]]
                kind = "possible outlier" if alone[i] else kind
                action = "left out, and adapted" if alone[i] else "adapted"
                self.signals[t] = [t + 1, kind, self.rivals[i], now.L[i], now.run[i], began, action]
                return t
        return None


def monitor(
    model: DLM,
    y: Any,
    prior: Prior | None = None,
    *,
    scale: Any = None,
    shift: Any = None,
    threshold: float = 0.2,
    run_limit: int | None = 3,
    response: Any = None,
    inflate: float | None = None,
    least_dof: float = 5,
    interventions: Mapping[Any, Any] | None = None,
    gaps: str = "hold",
    method: str = "auto",
) -> Monitored:
    """Filter, test each standardised error against rivals, and adapt after every signal.

    A rival expects errors ``scale`` times as wide (2.5 if none is named), or centred on
    ``shift``; ``shift=[3, -3]`` looks both ways. There is a signal when the cumulative Bayes
    factor falls below ``threshold`` or its run reaches ``run_limit``. That time's prior is then
    rebuilt with ``response``, which is one or more interventions, and with W multiplied by
    ``inflate``. Y is left out if its own factor is below the threshold.

    By default discounts drop to 0.1, and that of a drifting V to 0.9; a model with no discounts
    gets ``inflate=100``. The factors treat errors as normal, so the monitor rests while a
    forecast has under ``least_dof`` degrees of freedom. The rest is as for ``filter``.

    >>> model = dlm.polynomial(1, discount=0.9) + dlm.noise(1)
    >>> watched = dlm.monitor(model, [0, 1, 0, 0, 6, 5, 6, 6], dlm.Prior(m=0, C=1))
    >>> watched.signals.index.tolist(), dlm.forecast(watched, 1).f.round(1)
    ([5, 6], array([5.9]))
    """
    task, layout = prepare(model, y, prior, interventions, gaps)
    watch, T = Watch(scale, shift, threshold, run_limit), len(task.index)
    if not isinstance(least_dof, int | float | np.number) or not least_dof >= 0:
        raise ValueError(f"least_dof must be 0 or more, not {least_dof!r}. With 0 it never rests.")
    response, inflate = _response(model, response, inflate)
    rows = pd.RangeIndex(T)
    trial = schedule({0: response}, rows, task.system).values()
    if layout.batch or model.series > 1 or any(x.batched for e in trial for x in e.terms):
        raise ValueError("monitor follows one model of one series. Take them one at a time.")
    plan: dict[int, list[Any]] = {}
    for label, actions in (interventions or {}).items():
        plan.setdefault(position(task.index, label), []).extend(_listed(actions))

    def stretch(start: Start, first: int, last: int) -> Fit:
        system = System(model, last - first, first)
        due = {t - first: plan[t] for t in range(first, last) if t in plan}
        events = schedule(due, rows, system)
        part = Task(system, task.y[first:last], task.index[first:last], start, events, task.hold)
        return Fit(part, run(part, method), layout._replace(vector=False))

    start, first, issued = task.start, 0, {}
    while len(watch.u) < T:
        last = min(first + STRETCH, T)
        part = stretch(start, first, last)
        awake = part._scored[:, 0] & (part.dof >= least_dof)
        u = part.e / np.sqrt(np.where(awake, part.Q, np.nan))
        t = watch.until_signal(u[len(watch.u) - first :], task.index)
        if t is None:
            start, first = _after(part.run), last
            continue
        issued[t] = (part.run, t - first)
        extra = [] if inflate is None else [add_noise(0, (inflate - 1) * part.W[t - first])]
        left_out = [ignore()] * (watch.signals[t][1] == "possible outlier")
        plan[t] = [*plan.get(t, []), *response, *extra, *left_out]
        if t > first:
            start, first = _after(stretch(start, first, t).run), t
    done = {task.index[t]: plan[t] for t in sorted(plan)}
    fit = filter(model, y, prior, interventions=done, gaps=gaps, method=method)
    return Monitored(fit, Fit(fit.task, _as_issued(fit.run, issued), layout), watch, done)


def _listed(actions: Any) -> list[Any]:
    return list(actions) if isinstance(actions, list | tuple) else [actions]


def _response(model: DLM, response: Any, inflate: Any) -> tuple[list[Any], float | None]:
    if response is None and inflate is None:
        if model.discounts:
            response = rediscount(0.1, noise=None if model.noise.discount is None else 0.9)
        else:
            inflate = 100
    if inflate is not None:
        if not isinstance(inflate, int | float | np.number) or not 1 <= inflate < np.inf:
            raise ValueError(f"inflate multiplies W, so it must be 1 or more, not {inflate!r}.")
        moves = any(block.W.values.any() or block.W_ratio.values.any() for block in model.blocks)
        if not moves and not model.discounts:
            raise ValueError(
                "The model is static, so there is no W or discount to loosen after a signal. "
                "Give it discount=1, or say what to do with response=dlm.shift(0, H)."
            )
    actions = _listed([] if response is None else response)
    if not all(isinstance(action, Intervention) for action in actions):
        raise ValueError(
            f"response is {response!r}. Give an intervention, such as dlm.rediscount(0.1), "
            "or a list of them."
        )
    return actions, inflate


def _after(done: Run) -> Start:
    belief = Belief(done.steps.m[-1], done.steps.C[-1], done.n[-1], done.S[-1])
    return Start(belief, done.carried, False, [])


def _as_issued(adapted: Run, issued: dict[int, tuple[Run, int]]) -> Run:
    """Put back, at each signal, the forecast that set it off."""
    columns = {name: getattr(adapted.steps, name).copy() for name in FORECAST}
    dof = adapted.dof.copy()
    for t, (before, row) in issued.items():
        dof[t] = before.dof[row]
        for name, column in columns.items():
            column[t] = getattr(before.steps, name)[row]
    return replace(adapted, steps=adapted.steps._replace(**columns), dof=dof)
