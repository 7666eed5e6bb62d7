"""Bayes' rule on a fixed grid: the exact filter for one state (W&H §13.5, Petris §2.7.1)."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.integrate import cumulative_trapezoid

from ..core.cycle import Array
from ..core.filtering import check_dates
from ..core.marginals import check_probability
from ..core.series import observations
from ..core.terms import numbers

__all__ = ["GridFit", "grid_filter"]

Density = Callable[..., Any]

EDGE = 1e-4  # a density above this share of its peak at an end of the grid has been cut off
LUMP = 0.5  # a normal law with this much mass on one point is integrated to about 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class GridFit:
    """The state's whole density at each time, before (``prior_density``) and after seeing Y.

    Densities are (T, points). As in any fit, ``m`` is (T, 1) and ``C`` is (T, 1, 1).

    >>> from scipy.stats import binom
    >>> fit = grid_filter([7], np.ones_like, grid=np.linspace(0, 1, 501),
    ...                   observation=lambda Y, p: binom.pmf(Y, 10, p))
    >>> fit.m.round(3), np.round(fit.interval(0.9), 2).ravel()
    (array([[0.667]]), array([0.44, 0.86]))
    """

    index: pd.Index
    y: Array
    grid: Array
    prior_density: Array
    density: Array
    log_densities: Array  # log p(Y_t | D_{t-1}); NaN in a gap

    @property
    def loglik(self) -> float:
        """The log predictive likelihood."""
        return float(np.nansum(self.log_densities))

    @property
    def m(self) -> Array:
        """The posterior mean of the state."""
        return np.asarray(np.trapezoid(self.density * self.grid, self.grid))[:, None]

    @property
    def C(self) -> Array:
        """The posterior variance of the state."""
        squares = self.density * (self.grid - self.m) ** 2
        return np.asarray(np.trapezoid(squares, self.grid))[:, None, None]

    def quantile(self, probability: float) -> Array:
        """Return the value of the state with this much posterior probability below it."""
        check_probability(probability, "probability")
        below = cumulative_trapezoid(self.density, self.grid, initial=0)
        return np.array([np.interp(probability, row, self.grid) for row in below])

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the ends of the central posterior intervals for the state."""
        check_probability(level, "level")
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def __repr__(self) -> str:
        return (
            f"GridFit of {len(self.index)} times on {len(self.grid)} points\n"
            f"log likelihood {self.loglik:.2f}\n"
            f"state at {self.index[-1]}: {self.m[-1, 0]:.4g} ± {self.C[-1, 0, 0] ** 0.5:.3g}"
        )


def grid_filter(
    y: Any,
    prior: Density,
    *,
    grid: Any,
    observation: Density,
    evolution: Density | None = None,
    inputs: Any = None,
) -> GridFit:
    """Filter a single state by numerical integration, with any three densities.

    ``prior(θ)`` is for t = 0, ``evolution(new, old)`` is p(θ_t | θ_{t-1}), and
    ``observation(Y, θ)`` is p(Y_t | θ_t). They take arrays and return densities, not logs.
    With no ``evolution`` the state is constant. If there are ``inputs``, the last two also get
    that time's row as a third argument. A grid that is too short or too coarse earns a warning.
    To forecast the state, add a gap to the end of y for each step.

    >>> from scipy.stats import norm
    >>> grid_filter([150, 136], norm(130, 20).pdf, grid=np.arange(0, 260),
    ...             evolution=lambda new, old: norm.pdf(new, old, 5**0.5),
    ...             observation=lambda Y, level: norm.pdf(Y, level, 10))
    GridFit of 2 times on 260 points
    log likelihood -8.23
    state at 2: 141.4 ± 6.78
    """
    data, grid = observations(y), numbers(grid, "grid")
    if data.y.batched:
        raise ValueError("grid_filter takes one series y. Call it once for each.")
    if grid.ndim != 1 or len(grid) < 3 or not np.isfinite(grid).all() or min(np.diff(grid)) <= 0:
        raise ValueError("grid must be three or more rising numbers, as from np.linspace.")
    values, index, K = data.y.values[:, 0, 0], data.index, len(grid)
    extras = input_rows(inputs, index)
    check_function(prior, "prior", ["θ"], None)
    check_function(observation, "observation", ["Y", "θ"], inputs)
    if evolution is not None:
        check_function(evolution, "evolution", ["new", "old"], inputs)
    widths = np.convolve(np.diff(grid), [0.5, 0.5])  # the trapezium rule's weights
    p = _evaluate(prior, "prior", (K,), grid)
    if not p.any():
        raise ValueError("prior is zero all over the grid. Put the grid where the state may be.")
    p = p / (p @ widths)
    before, after = np.empty((2, len(values), K))
    log_densities, lumps = np.full(len(values), np.nan), np.zeros(len(values))
    for t, (Y, extra) in enumerate(zip(values, extras, strict=True)):
        if evolution is not None:
            if t == 0 or extra:
                kernel = _evaluate(evolution, "evolution", (K, K), grid[:, None], grid, *extra)
                largest = (kernel * widths[:, None]).max(0)
            # What leaves the grid is not put back, so that the forecast density stays right.
            lumps[t], p = largest @ (p * widths), kernel @ (p * widths)
        before[t] = p
        if not np.isnan(Y):
            p = p * _evaluate(observation, f"observation at {index[t]}", (K,), Y, grid, *extra)
        total = p @ widths
        if not total > 0:
            raise ValueError(
                f"At {index[t]} no point of the grid has any probability left. Widen or refine "
                "the grid, or check that value of y."
            )
        after[t] = p / total
        if not np.isnan(Y):
            p, log_densities[t] = after[t], np.log(total)
    cut = after[:, [0, -1]].max(1) > EDGE * after.max(1)
    warn_at(index, cut, "the density reaches an end of the grid. Widen it if the state can.")
    lumpy = np.maximum(lumps, (after * widths).max(1)) > LUMP
    warn_at(index, lumpy, "the grid is too coarse for the posterior or the evolution. Add points.")
    for array in (values, grid, before, after, log_densities):
        array.flags.writeable = False
    return GridFit(index, values, grid, before, after, log_densities)


def input_rows(inputs: Any, index: pd.Index) -> list[tuple[Array, ...]]:
    """Return the extra arguments that the user's functions get at each time."""
    if inputs is None:
        return [()] * len(index)
    rows = numbers(inputs, "inputs")
    if rows.shape[:1] != (len(index),):
        raise ValueError(f"inputs has shape {rows.shape}. Give {len(index)} rows, one a time.")
    dates = getattr(inputs, "index", None)
    if isinstance(dates, pd.PeriodIndex | pd.DatetimeIndex) and type(dates) is type(index):
        check_dates(dates, index, "inputs")
    if not np.isfinite(rows).all():
        label = index[np.argwhere(~np.isfinite(rows))[0, 0]]
        raise ValueError(f"inputs is missing or infinite at {label}. Give a number there.")
    return [(row,) for row in rows]


def check_function(function: Any, name: str, arguments: list[str], inputs: Any) -> None:
    """Refuse a user's function that cannot take these arguments, and a row of any inputs."""
    arguments = arguments if inputs is None else [*arguments, "row of inputs"]
    fits = callable(function)
    if isinstance(function, np.ufunc):  # it would take one argument more as a place to write
        fits = function.nin == len(arguments)
    elif fits:
        try:
            inspect.signature(function).bind(*arguments)
        except TypeError:
            fits = False
        except ValueError:  # some built-in functions have no signature to read
            pass
    if not fits:
        raise ValueError(f"{name} must be a function, called as {name}({', '.join(arguments)}).")


def _evaluate(density: Density, name: str, shape: tuple[int, ...], *arguments: Any) -> Array:
    values = np.asarray(density(*(np.copy(argument) for argument in arguments)), float)
    try:
        values = np.broadcast_to(values, shape)
    except ValueError:
        raise ValueError(f"{name} gave shape {values.shape}. It must give {shape}.") from None
    if not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError(f"{name} gave a negative or non-finite value. Use a density, not its log.")
    return values


def warn_at(index: pd.Index, when: Array, message: str, depth: int = 3) -> None:
    """Warn once, naming the first time that is marked in ``when``."""
    if when.any():
        warnings.warn(f"At {index[np.argmax(when)]} {message}", stacklevel=depth)
