"""What fits, forecasts and smoothed results share: states over time, in the user's shapes."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from .cycle import Array, outer, symmetric
from .loop import Run, Task
from .marginals import Marginals
from .matrices import diagonal
from .model import DLM
from .reference import depends_on_flat


class States(NamedTuple):
    """The state's distribution at each time, as (T, batch or 1, ...) in working units."""

    m: Array
    C: Array
    n: Array
    S: Array
    flat: Sequence[Array]  # for the opening times that have flat directions


class Layout(NamedTuple):
    """How the user wrote the problem, and so how results are shaped."""

    batch: int | None
    vector: bool
    names: tuple[str, ...]


class Result:
    """A pass over time. Its arrays are read-only, and NaN where nothing is proper yet."""

    INTERNAL = (
        "shaped",
        "improper",
        "in_data_units",
        "mean_of",
        "variance_of",
        "prior_states",
        "no_forecast",
    )
    states: States

    def __init__(self, task: Task, run: Run, layout: Layout) -> None:
        self.task, self.run, self.layout = task, run, layout
        self.model: DLM = task.system.model
        self.index: pd.Index = task.index
        self.method = run.method

    def shaped(self, values: Array, series_axes: int = 0) -> Array:
        """Drop the batch and series axes that the user did not ask for."""
        batch = self.layout.batch
        values = np.broadcast_to(values, (len(values), batch or 1, *values.shape[2:]))
        values = values if batch else values[:, 0]
        return (
            values
            if self.layout.vector
            else values.reshape(values.shape[: values.ndim - series_axes])
        )

    def improper(self, states: States, x: Array) -> Array:
        """Mark the columns of x (T, batch, n, columns) for which x'θ is not yet proper."""
        unknown = (states.n == 0)[..., None] & np.ones(x.shape[-1], bool)
        x = np.broadcast_to(x, (len(unknown), *x.shape[1:]))
        marks = [depends_on_flat(N, x[t], self.run.weights, 100) for t, N in enumerate(states.flat)]
        if marks:
            opening = np.stack(np.broadcast_arrays(*marks))
            unknown = unknown | np.pad(opening, [(0, len(unknown) - len(marks)), (0, 0), (0, 0)])
        return unknown

    def in_data_units(self, C: Array, S: Array) -> Array:
        return C * S[..., None, None] if self.task.system.learned else C

    def mean_of(self, states: States) -> Array:
        unknown = self.improper(states, np.eye(self.model.size)[None, None])
        return self.shaped(blank(states.m, unknown))

    def variance_of(self, states: States) -> Array:
        unknown = self.improper(states, np.eye(self.model.size)[None, None])
        return self.shaped(blank_both_ways(self.in_data_units(states.C, states.S), unknown))

    def _along(self, x: Array, missing: Array | bool = False) -> tuple[Array, Array, Array]:
        m, C, n, S, _ = self.states
        unknown = self.improper(self.states, x) | missing
        scale = np.maximum(diagonal(self.in_data_units(x.mT @ C @ x, S)), 0)
        mean, scale = blank(np.vecmat(m, x), unknown), blank(scale, unknown)
        return mean, scale, n[..., None] + np.zeros(x.shape[-1])

    def state(self, which: int | str | Sequence[float] = 0) -> Marginals:
        """Return one state, by position or name, or the combination x'θ for a vector x."""
        x = self.model.combination(which).values[..., None]
        mean, scale, dof = (self.shaped(X[..., 0]) for X in self._along(x))
        return Marginals(mean, scale, dof, self.index)

    def component(self, which: str | int | None = None) -> Marginals:
        """Return a component's part in the mean response F'θ; with no argument, all of it."""
        chosen = np.zeros((self.model.size, 1))
        chosen[slice(None) if which is None else self.model.locate(which)] = 1
        spans = zip(self.model.blocks, self.model.components.values(), strict=True)
        driven = any(block.regressors and chosen[span].any() for block, span in spans)
        parts = self._along(self.task.system.F * chosen, self.task.system.no_regressor & driven)
        mean, scale, dof = (self.shaped(X, 1) for X in parts)
        return Marginals(mean, scale, dof, self.index)

    def _heading(self) -> str:
        batch = f", for a batch of {self.layout.batch}" if self.layout.batch else ""
        span = f"{self.index[0]} to {self.index[-1]}"
        return f"{type(self).__name__} of {len(self.index)} times, {span}{batch}"

    def __repr__(self) -> str:
        return f"{self._heading()}\n{self.model!r}"


class Estimates(Result):
    """A result that holds a posterior for the state, and for V, at each time."""

    @cached_property
    def m(self) -> Array:
        """The posterior mean of the state."""
        return self.mean_of(self.states)

    @cached_property
    def C(self) -> Array:
        """The posterior variance of the state, which is a Student-t scale if V is learned."""
        return self.variance_of(self.states)

    @property
    def n(self) -> Array:
        """The degrees of freedom behind S; infinite if V is known."""
        return self.shaped(self.states.n)

    @property
    def S(self) -> Array:
        """The estimate of V, or V itself if it is known."""
        if self.task.system.learned:
            return self.shaped(blank(self.states.S, self.states.n == 0))
        return self.shaped(self.run.steps.V, 2)


class Predictions(Result):
    """A result that holds a prior for the state, and a forecast of Y, at each time."""

    @cached_property
    def prior_states(self) -> States:
        run = self.run
        return States(run.steps.a, run.steps.R, run.dof, run.S_before, run.flat_before)

    @cached_property
    def no_forecast(self) -> Array:
        system = self.task.system
        return self.improper(self.prior_states, system.F) | system.no_regressor

    @cached_property
    def a(self) -> Array:
        """The prior mean of the state."""
        return self.mean_of(self.prior_states)

    @cached_property
    def R(self) -> Array:
        """The prior variance of the state."""
        return self.variance_of(self.prior_states._replace(C=symmetric(self.run.steps.R)))

    @cached_property
    def W(self) -> Array:
        """The evolution variance that was used, whether fixed, discounted or shifted."""
        W = self.in_data_units(self.run.steps.W, self.run.S_before)
        return self.shaped(blank(W, self.run.dof[..., None, None] == 0))

    @cached_property
    def f(self) -> Array:
        """The forecast mean."""
        return self.shaped(blank(self.run.steps.f, self.no_forecast), 1)

    @cached_property
    def Q(self) -> Array:
        """The forecast variance, which is a Student-t scale if V is learned."""
        Q = self.in_data_units(self.run.steps.Q, self.run.S_before)
        return self.shaped(blank_both_ways(Q, self.no_forecast), 2)

    @property
    def dof(self) -> Array:
        """The degrees of freedom of each forecast; infinite if V is known."""
        return self.shaped(self.run.dof)

    @property
    def predictive(self) -> Marginals:
        """The forecast distribution of each series at each time."""
        if self.layout.vector:
            return Marginals(self.f, diagonal(self.Q), self.dof[..., None], self.index)
        return Marginals(self.f, self.Q, self.dof, self.index)

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the lower and upper ends of the central forecast intervals for Y."""
        return self.predictive.interval(level)


def blank(values: Array, unknown: Array) -> Array:
    return np.where(unknown, np.nan, values) if unknown.any() else values


def blank_both_ways(C: Array, unknown: Array) -> Array:
    return blank(C, ~outer(~unknown)) if unknown.any() else C
