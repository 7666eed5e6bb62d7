"""Forecasts k steps ahead, their covariances, and totals over a lead time (W&H §4.4)."""

from collections.abc import Mapping
from functools import singledispatch
from typing import Any

import numpy as np
import pandas as pd

from .cycle import Array
from .filtering import check_dates
from .fit import Fit
from .interventions import schedule
from .loop import Run, Task, run
from .marginals import Marginals
from .matrices import diagonal, root_square
from .model import DLM
from .results import Layout, Predictions, blank
from .series import future_index, labels_of
from .start import starting_point
from .system import System
from .terms import as_term, batch_size, count


class Forecast(Predictions):
    """The state (``a``, ``R``) and the series (``f``, ``Q``) at each step ahead.

    >>> fit = dlm.filter(dlm.DLM(F=1, G=1, V=100, W=5), [143], dlm.Prior(m=143, C=20))
    >>> ahead = dlm.forecast(fit, 3)
    >>> ahead.Q, ahead.total().scale
    (array([125., 130., 135.]), array([125., 305., 550.]))
    """

    def __init__(self, task: Task, run: Run, layout: Layout) -> None:
        super().__init__(task, run, layout)
        self.states = self.prior_states

    def _joint(self) -> Array:
        """Cov(Y_j, Y_k) as (j, batch, k, q, q)."""
        system, steps, S = self.task.system, self.run.steps, self.run.S_before[0]
        K, batch = len(self.index), max(steps.Q.shape[1], len(S))
        joint = np.zeros((K, batch, K, *steps.Q.shape[2:]))
        with_state = np.zeros((K, batch, *system.F.shape[2:]))  # Cov(θ_k, Y_j) for j <= k
        for k in range(K):
            G, event = system.G[k], self.task.events.get(k)
            if k and event is not None and event.replaced is not None:
                G = event.gain(G @ steps.R[k - 1] @ G.mT + steps.W[k], S) @ G
            with_state[:k] = G @ with_state[:k]
            with_state[k] = steps.R[k] @ system.F[k]
            joint[:k, :, k] = with_state[:k].mT @ system.F[k]
            joint[k, :, :k] = joint[:k, :, k].mT.swapaxes(0, 1)
            joint[k, :, k] = steps.Q[k]
        unknown = self.no_forecast
        either = unknown[:, :, None, :, None] | unknown.swapaxes(0, 1)[None, :, :, None, :]
        return blank(joint * S[:, None, None, None], either)

    def covariance(self) -> Array:
        """Return Cov(Y_j, Y_k) with axes j, the batch if any, k, and q x q for a vector."""
        return self.shaped(self._joint(), 2)

    def total(self) -> Marginals:
        """Return the lead-time forecasts: row k is for the sum of the first k + 1 values."""
        sums = diagonal(self._joint()).cumsum(0).cumsum(2)
        scale = np.moveaxis(np.diagonal(sums, axis1=0, axis2=2), -1, 0)
        return Marginals(self.f.cumsum(0), self.shaped(scale, 1), self.predictive.dof, self.index)


@singledispatch
def forecast(
    fit: Fit, steps: int, x: Any = None, *, interventions: Mapping[Any, Any] | None = None
) -> Forecast:
    """Forecast 1 to ``steps`` times beyond the data. A discounted W keeps its first value.

    ``x`` has a row for each step and the columns of all regression components, in order.
    ``interventions`` are planned ones, keyed by the future labels.

    >>> model = dlm.regression([1, 2, 3]) + dlm.noise(1)
    >>> dlm.forecast(dlm.filter(model, [2, 4, 6]), 2, x=[4, 10]).f
    array([ 8., 20.])
    """
    if not isinstance(fit, Fit):
        raise ValueError(f"fit must come from dlm.filter(), not be a {type(fit).__name__}.")
    index = future_index(fit.index, count(steps, "steps"), fit.run.carried.time)
    past = len(fit.index)
    system = System(with_future(fit.model, x, past, index), len(index), past)
    if system.no_regressor.any() or np.isnan(system.G).any():
        raise ValueError("The future x has a gap. Give a value for every step.")
    events = schedule(interventions, index, system)
    start = starting_point(fit.model, fit.posterior)
    first = start.belief._replace(C=root_square(start.carried.U))  # keeps a shared C shared
    start = start._replace(belief=first)
    planned = [term for event in events.values() for term in event.terms]
    layout = fit.layout._replace(batch=batch_size([*start.terms, *planned]))
    if not fit.task.hold:
        start = start._replace(carried=start.carried._replace(in_gap=np.zeros(1, bool)))
    nothing = np.full((len(index), 1, fit.model.series), np.nan)
    task = Task(system, nothing, index, start, events, hold=True)
    return Forecast(task, run(task, fit.method), layout)


def with_future(model: DLM, x: Any, past: int, index: pd.Index) -> DLM:
    """Return the model with x appended to its first ``past`` rows of regressors."""
    known = [block.regressors for block in model.blocks if block.regressors]
    steps, width = len(index), sum(r.x.shape[1] for r in known)
    if x is None:
        if any(len(r.x) < past + steps for r in known):
            raise ValueError(
                f"The model has regressors, so forecasting needs their future values: "
                f"pass x with {steps} row(s) and {width} column(s)."
            )
        return model
    if not known:
        raise ValueError("x is given, but the model has no regressors. Leave x out.")
    future = as_term(x, "The future x").plain()
    if future.ndim < 2 and 1 in (steps, width) and future.size == steps * width:
        future = future.reshape(steps, width)
    if future.shape != (steps, width):
        raise ValueError(
            f"The future x has shape {future.shape}. Give {steps} row(s), one for each step, "
            f"and {width} column(s), one for each regressor."
        )
    dates, names = labels_of(x), [name for r in known for name in r.columns]
    if isinstance(dates, pd.PeriodIndex | pd.DatetimeIndex) and type(dates) is type(index):
        check_dates(dates, index, "the future x")
    given = [str(name) for name in getattr(x, "columns", names)]
    if given != names and sorted(given) == sorted(names):
        raise ValueError(f"The future x has columns {given}. Put them in the order {names}.")
    blocks = []
    for block in model.blocks:
        if old := block.regressors:
            mine, future = np.hsplit(future, [old.x.shape[1]])
            block = block.driven_by(old._replace(x=np.vstack([old.x[:past], mine]), dates=None))
        blocks.append(block)
    return DLM.of(blocks, model.discounts, model.noise)
