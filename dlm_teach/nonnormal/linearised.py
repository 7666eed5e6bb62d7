"""Linearisation, or the extended Kalman filter: the usual cycle on tangents (W&H §13.2)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core import cycle
from ..core.cycle import Array, Belief
from ..core.filtering import prepare
from ..core.forecasting import forecast, with_future
from ..core.marginals import Marginals, log_density
from ..core.matrices import root_square
from ..core.model import DLM
from ..core.prior import Prior
from ..core.series import future_index
from ..core.system import System
from ..core.terms import count, numbers
from .grid import check_function, input_rows, warn_at

__all__ = ["Linearised", "linearised_filter"]

Function = Callable[..., Any]
VAGUEST = 1e10  # a ratio Q/V above which the update keeps under six digits


class Curve(NamedTuple):
    """One of the model's two equations. With no ``function`` it is the model's own, and linear."""

    name: str
    function: Function | None
    jacobian: Function | None

    def tangent(self, m: Array, C: Array, linear: Array, extra: Any, label: Any) -> Any:
        """Return the value at m and the matrix of slopes there, which has ``linear``'s shape."""
        function = self.function
        if function is None:
            return linear @ m, linear

        def call(f: Function, at: Array, shape: tuple[int, ...], name: str = self.name) -> Array:
            if (result := f(at.copy(), *extra)) is None:
                raise ValueError(f"{name} gave None. End it with a return statement.")
            value = numbers(result, f"What {name} returns")
            if value.squeeze().shape != tuple(k for k in shape if k != 1):
                raise ValueError(f"{name} gave shape {value.shape}. It must give {shape}.")
            if not np.isfinite(value).all():
                raise ValueError(
                    f"{name} is not finite at {label}, where the state is {at}. Tighten the "
                    "prior, or write the state on a scale with no forbidden values, such as logs."
                )
            return value.reshape(shape)

        shape = linear.shape[:-1]
        value = call(function, m, shape)
        if self.jacobian is not None:
            return value, call(self.jacobian, m, linear.shape, f"{self.name}_jacobian")
        # Steps in proportion to each state's own spread make the slopes free of its units.
        steps = 1e-4 * np.sqrt(abs(np.diag(C))) + 1e-8 * abs(m)
        steps = (m + np.where(steps > 0, steps, 1e-8)) - m
        rises = [
            call(function, m + h, shape) - call(function, m - h, shape) for h in np.diag(steps)
        ]
        return value, np.stack(rises, -1) / (2 * steps)


class Onward(NamedTuple):
    """What a pass starts from, and hands on. Variances are in units of V if that is learned."""

    mean: Curve
    evolution: Curve
    belief: Belief
    held: Array  # the last W that discounting made
    in_gap: bool
    time: int
    rows: int = 0  # of the model that are used up
    driven: bool = False  # the functions take inputs


@dataclass(frozen=True, eq=False, repr=False)
class Linearised:
    """The cycle's quantities in a linearised model, shaped as in any fit or forecast.

    ``F`` and ``G`` are the slopes used at each time. In a forecast y is NaN, and m and C equal
    a and R. ``state`` gives a state's distribution, and ``interval`` is for the forecasts.

    >>> fit = linearised_filter(dlm.DLM(1, 1, V=1), [11], dlm.Prior(3, 1), mean=np.square)
    >>> fit.f, fit.F.round(6), fit.Q.round(6)
    (array([9.]), array([[6.]]), array([37.]))
    """

    model: DLM
    index: pd.Index
    onward: Onward
    y: Array
    G: Array
    a: Array
    R: Array
    F: Array
    f: Array
    Q: Array
    dof: Array
    m: Array
    C: Array
    n: Array
    S: Array

    @property
    def e(self) -> Array:
        """The one-step forecast errors."""
        return self.y - self.f

    @property
    @np.errstate(all="ignore")
    def log_densities(self) -> Array:
        """log p(Y_t | D_{t-1}) in the linearised model; NaN in a gap."""
        return log_density(self.e**2 / self.Q, np.log(self.Q), self.dof)

    @property
    def loglik(self) -> float:
        """The log predictive likelihood."""
        return float(np.nansum(self.log_densities))

    @property
    def predictive(self) -> Marginals:
        """The forecast distribution at each time."""
        return Marginals(self.f, self.Q, self.dof, self.index)

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the lower and upper ends of the central forecast intervals for Y."""
        return self.predictive.interval(level)

    def state(self, which: Any = 0) -> Marginals:
        """Return one state, by position or name, or the combination x'θ for a vector x."""
        x = self.model.combination(which).plain()
        return Marginals(self.m @ x, self.C @ x @ x, self.n, self.index)

    def __repr__(self) -> str:
        lines = [f"Linearised over {len(self.index)} times, {self.index[0]} to {self.index[-1]}"]
        lines += [f"log likelihood {self.loglik:.2f}"] * bool(np.isfinite(self.y).any())
        rows = zip(self.model.states, self.m[-1], np.sqrt(abs(np.diag(self.C[-1]))), strict=True)
        return "\n".join(
            lines + [f"{k} at {self.index[-1]}: {m:.4g} ± {s:.3g}" for k, m, s in rows]
        )


def linearised_filter(
    model: DLM,
    y: Any,
    prior: Prior,
    *,
    mean: Function | None = None,
    evolution: Function | None = None,
    mean_jacobian: Function | None = None,
    evolution_jacobian: Function | None = None,
    inputs: Any = None,
) -> Linearised:
    """Filter Y = mean(θ) + ν, where θ moves to evolution(θ) + ω, by linearising at each step.

    ``model`` supplies V, W and the discounts, and its F or G stands in for a function left out.
    The functions get θ as an array, even of one state, and then that time's row of any ``inputs``.
    A Jacobian left out is found by central differences. It takes one series and a proper prior.
    ``dlm.forecast`` goes on from the result, with ``inputs=`` for the future if the fit had them.

    >>> model, prior = dlm.polynomial(1, W=0.01) + dlm.noise(4), dlm.Prior(m=3, C=0.1)
    >>> linearised_filter(model, [22, 25, 24], prior, mean=np.exp)
    Linearised over 3 times, 1 to 3
    log likelihood -7.68
    level at 3: 3.18 ± 0.0691
    """
    curves = Curve("mean", mean, mean_jacobian), Curve("evolution", evolution, evolution_jacobian)
    for name, function, jacobian in curves:
        for f, argument in [(function, name), (jacobian, f"{name}_jacobian")]:
            if f is not None:
                check_function(f, argument, ["θ"], inputs)
        if function is None and jacobian is not None:
            raise ValueError(f"{name}_jacobian is given without {name}. Give that too.")
    task, layout = prepare(model, y, prior)
    start, carried = task.start, task.start.carried
    if layout.batch or layout.vector:
        raise ValueError("linearised_filter takes one series and one model. Call it for each.")
    if carried.flat.any() or not start.belief.S.all():
        raise ValueError("A tangent needs a place to touch. Give a prior with m and C (and n, S).")
    belief, held = Belief(*(X[0] for X in start.belief)), root_square(carried.held)[0]
    onward = Onward(*curves, belief, held, bool(carried.in_gap[0]), carried.time)
    return _run(task.system, task.y[:, 0, 0], task.index, inputs, onward, start.evolved)


@forecast.register  # type: ignore[arg-type]
def _(fit: Linearised, steps: int, x: Any = None, *, inputs: Any = None) -> Linearised:  # type: ignore[misc]
    """Forecast 1 to ``steps`` times ahead, linearising along the path of the means.

    >>> fit = linearised_filter(dlm.DLM(1, 1, V=1), [4], dlm.Prior(2, 0.1), evolution=np.square)
    >>> dlm.forecast(fit, 2).f
    array([ 16., 256.])
    """
    if fit.onward.driven != (inputs is not None):
        raise ValueError("Give inputs for the forecast if, and only if, the fit had them.")
    index, past = future_index(fit.index, count(steps, "steps"), fit.onward.time), fit.onward.rows
    system = System(with_future(fit.model, x, past, index), steps, past)
    return _run(system, np.full(steps, np.nan), index, inputs, fit.onward, False)


def _run(
    system: System, y: Array, index: pd.Index, inputs: Any, start: Onward, evolved: bool
) -> Linearised:
    (m, C, n, S), held, in_gap, rows = start.belief, start.held, start.in_gap, []
    swamped = np.zeros(len(y), bool)
    if system.no_regressor.any():
        label = index[np.argmax(system.no_regressor.any((1, 2)))]
        raise ValueError(f"The regressor x has a gap at {label}. Fill it in.")
    for t, (Y, label, extra) in enumerate(zip(y, index, input_rows(inputs, index), strict=True)):
        if evolved and t == 0:
            a, R, G, dof = m, C, np.eye(len(m)), n
            held = C * system.inflation(1 / (2 - system.delta[0, 0]))  # (1 - δ) R
        else:
            a, G = start.evolution.tangent(m, C, system.G[t, 0], extra, label)
            P, dof = cycle.evolve(m, C, G=G)[1], n * system.beta[t, 0]
            held = held if in_gap else P * system.usual_inflation[t, 0]
            R = (P + held + system.fixed_W(t, S)).reshape(C.shape)
        f, F = start.mean.tangent(a, R, system.F[t, 0, :, 0], extra, label)
        V = system.V[t, 0] * (system.variance_law(np.reshape(f, 1)) if system.law else 1)
        Q = cycle.forecast(a, R, F=F, V=V[0, 0])[1]
        before = (Y, G, a, R * S, F, f, Q * S, dof)
        m, C, in_gap = a, R, bool(np.isnan(Y))
        if not in_gap:
            if not 0 < Q < np.inf:
                raise ValueError(f"Q is {Q:g} at {label}. Make V positive or the prior tighter.")
            swamped[t] = 0 < VAGUEST * V[0, 0] < Q
            step = cycle.update(a, R, F @ a + (Y - f), F=F, V=V[0, 0])  # so the error is Y - f
            m, C = step.m, step.C
            if system.learned:
                n, S = cycle.learn_variance(dof, S, step.e**2 / Q)
        rows.append((*before, m, C * S, n, S if system.learned else V[0, 0]))
    risk = f"Q is over {VAGUEST:.0e} times V, so round-off may spoil the results."
    warn_at(index, swamped, f"{risk} Make the prior less vague.", depth=4)
    columns = [np.array(column) for column in zip(*rows, strict=True)]
    for column in columns:
        column.flags.writeable = False
    ends = (in_gap, start.time + len(y), start.rows + len(y), inputs is not None)
    onward = Onward(start.mean, start.evolution, Belief(m, C, n, S), held, *ends)
    return Linearised(system.model, index, onward, *columns)
