"""The result of filtering."""

from functools import cached_property
from typing import Any

import numpy as np

from .cycle import Array
from .loop import Run, Task
from .marginals import log_density
from .prior import Prior
from .results import Estimates, Layout, Predictions, States, blank
from .terms import Each


class Fit(Predictions, Estimates):
    """Every quantity of the cycle at every time: a, R, f, Q, A, e, m, C, n and S.

    Time comes first, then the batch if there is one, then the state. ``state`` and
    ``component`` give distributions given the data so far, and ``interval`` is for the
    one-step forecasts. ``method`` says which form of the recursion ran.

    >>> dlm.filter(dlm.DLM(F=1, G=1, V=100, W=5), [150, 136, 143], dlm.Prior(m=130, C=400))
    Fit of 3 times, 1 to 3
    DLM with 1 state: state (W 5); V = 100
    log likelihood -11.66, MAD 10.54, MSE 167.8, from 3 forecasts
    state at 3: 142 ± 5.81
    """

    def __init__(self, task: Task, run: Run, layout: Layout) -> None:
        super().__init__(task, run, layout)
        self.states = States(run.steps.m, run.steps.C, run.n, run.S, run.flat_after)

    @property
    def y(self) -> Array:
        """The observations, with NaN in gaps."""
        return self.shaped(self.task.y, 1)

    @cached_property
    def e(self) -> Array:
        """The one-step forecast errors."""
        return self.shaped(blank(self.task.y - self.run.steps.f, self.no_forecast), 1)

    @cached_property
    def A(self) -> Array:
        """The adaptive vector, which is zero in a gap."""
        flat = self.states._replace(n=np.ones_like(self.run.n))
        unknown = self.improper(flat, np.eye(self.model.size)[None, None])
        return self.shaped(blank(self.run.steps.A, unknown[..., None]), 1)

    @cached_property
    @np.errstate(all="ignore")
    def log_densities(self) -> Array:
        """log p(Y_t | D_{t-1}); NaN where there is no forecast or nothing was observed."""
        run, count = self.run, self.run.steps.used.sum(-1)
        S = run.S_before
        log_det = np.log(run.steps.pivots).sum(-1) + count * np.log(S)
        values = log_density(run.steps.squares / S, log_det, run.dof, count)
        return self.shaped(blank(values, ~self._scored))

    @property
    def _scored(self) -> Array:
        return self.run.steps.used.any(-1) & (self.run.S_before > 0)

    @property
    def loglik(self) -> Any:
        """The log predictive likelihood: the sum of ``log_densities``."""
        return _plain(self.log_densities.sum(0, where=self.shaped(self._scored)))

    def _mean_error(self, power: int) -> Any:
        used = self.shaped(self.run.steps.used, 1) & ~np.isnan(self.e)
        with np.errstate(invalid="ignore"):
            return _plain(np.where(used, abs(self.e) ** power, 0).sum(0) / used.sum(0))

    @property
    def mad(self) -> Any:
        """The mean absolute one-step error, over the observations that were forecast and used."""
        return self._mean_error(1)

    @property
    def mse(self) -> Any:
        """The mean squared one-step error, over the same observations."""
        return self._mean_error(2)

    @property
    def posterior(self) -> Prior:
        """The last belief: hand it to ``filter`` with the next observations to carry on."""

        def last(values: Array) -> Any:
            batch = self.layout.batch
            row = np.broadcast_to(values[-1], (batch or 1, *values.shape[2:])).copy()
            return Each(row) if batch else _plain(row[0])

        m, C, n, S, _ = self.states
        carried = self.run.carried
        if not self.task.system.learned:
            return Prior(last(m), last(C), carried=carried)
        if not S[-1].all():
            return Prior(last(m), None, last(n), last(S), C_ratio=last(C), carried=carried)
        scaled = self.in_data_units(C[-1:], S[-1:])
        return Prior(last(m), last(scaled), last(n), last(S), carried=carried)

    def __repr__(self) -> str:
        lines = [super().__repr__()]
        if self.layout.batch is None:
            errors = "" if self.layout.vector else f", MAD {self.mad:.4g}, MSE {self.mse:.4g}"
            count = self._scored.sum()
            lines.append(f"log likelihood {self.loglik:.2f}{errors}, from {count} forecasts")
            sds = np.sqrt(abs(np.diag(self.C[-1])))
            rows = zip(self.model.states, self.m[-1], sds, strict=True)
            lines += [f"{name} at {self.index[-1]}: {m:.4g} ± {sd:.3g}" for name, m, sd in rows]
            if self.task.system.learned:
                lines.append(f"S = {self.S[-1]:.4g} on {self.n[-1]:.4g} degrees of freedom")
        return "\n".join(lines)


def _plain(values: Array) -> Any:
    return float(values) if np.ndim(values) == 0 else values
