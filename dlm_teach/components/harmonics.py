"""Seasonal effects as waves, and whether a wave is needed (W&H §8.6, §9.2.4)."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..core.cycle import Array
from ..core.fit import Fit
from ..core.matrices import diagonal
from ..core.model import DLM
from ..core.smoothing import Smoothed
from ..core.terms import count, numbers
from .seasonal import fourier

__all__ = ["f_test", "harmonic_table", "harmonic_tests", "seasonal_maps"]


def seasonal_maps(period: int, harmonics: Iterable[int] | None = None) -> tuple[Array, Array]:
    """Return L and H: effects are L @ coefficients, and coefficients are H @ effects.

    The coefficients are the states of ``fourier(period, harmonics)``, and the effects start
    with the current season. A variance maps as H @ C @ H.T.

    >>> from dlm_teach.components import seasonal_maps
    >>> L, H = seasonal_maps(4)
    >>> H @ [3, 1, -1, -3]
    array([2., 2., 1.])
    """
    block = fourier(count(period, "period", least=2), harmonics)
    L = np.array([block.F @ np.linalg.matrix_power(block.G, k) for k in range(period)])
    L += 0.0  # no negative zeros
    return L, L.T / (L**2).sum(0)[:, None]  # L'L is diagonal


def harmonic_table(factors: Any) -> pd.DataFrame:
    """Write one period as waves: harmonic r is amplitude × cos(2πrj/p + phase), from j = 0.

    ``share`` is its part of the variation about the mean (W&H Theorems 8.3 and 8.4).

    >>> from dlm_teach.components import harmonic_table
    >>> harmonic_table([13, 11, 9, 7]).round(2)
                a    b  amplitude  phase  share
    harmonic
    1         2.0  2.0       2.83  -0.79    0.8
    2         1.0  0.0       1.00   0.00    0.2
    """
    values = numbers(factors, "factors")
    if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all():
        raise ValueError("factors must be a flat list with a number for each of 2 or more seasons.")
    L, H = seasonal_maps(len(values))
    coefficients = H @ (values - values[0])  # so that a constant gives exact zeros
    odd = (0, len(coefficients) % 2)  # the top harmonic of an even period has no sine
    a, b = np.pad(coefficients, odd).reshape(-1, 2).T
    squares = np.pad(coefficients**2 * (L**2).sum(0), odd).reshape(-1, 2).sum(1)
    columns = {"a": a, "b": b, "amplitude": np.hypot(a, b), "phase": np.arctan2(0 - b, a)}
    columns["share"] = squares / (squares.sum() or np.nan)
    return pd.DataFrame(columns, pd.RangeIndex(1, len(a) + 1, name="harmonic"))


def f_test(result: Fit | Smoothed, which: str | Sequence[str | int]) -> pd.DataFrame:
    """Ask at each time whether a component, a state or a list of states could be zero.

    F = m'C⁻¹m / q for those q states, on q and n degrees of freedom. ``p`` is the posterior
    probability of the values less plausible than zero: when it is small, keep them.
    With V known, n is infinite and qF is chi-squared.

    >>> from dlm_teach.components import f_test
    >>> fit = dlm.filter(dlm.polynomial(1) + dlm.regression([1, 2, 3, 4]), [2, 5, 5, 8])
    >>> f_test(fit, "regression").tail(1).round(3)
          F  q    n      p
    t
    4  18.0  1  2.0  0.051
    """
    _check(result)
    rows = _rows(result.model, which)
    m, C, q = result.m[:, rows], result.C[:, rows][:, :, rows], len(rows)
    proper = np.isfinite(m).all(1) & (diagonal(C) > 0).all(1)
    sd = np.sqrt(diagonal(C[proper]))
    z, correlation = m[proper] / sd, C[proper] / sd[:, :, None] / sd[:, None, :]
    spread, axes = np.linalg.eigh(correlation)
    spread = np.where(spread > 1e-12, spread, np.nan)  # no test where a combination is certain
    F = np.full(len(m), np.nan)
    F[proper] = (np.vecmat(z, axes) ** 2 / spread).sum(1) / q
    n = result.n
    p = special.chdtrc(q, q * F) if np.isinf(n).all() else special.fdtrc(q, n, F)
    return pd.DataFrame({"F": F, "q": q, "n": n, "p": p}, result.index)


def harmonic_tests(result: Fit | Smoothed, component: str | int = "seasonal") -> pd.DataFrame:
    """Return the amplitude and ``f_test`` of each harmonic of a Fourier block, at the last time.

    >>> from dlm_teach.components import harmonic_tests
    >>> gas = dlm.datasets.load("uk_gas_monthly")["gas"]
    >>> fit = dlm.filter(dlm.polynomial(1) + dlm.fourier(12), gas)
    >>> harmonic_tests(fit)["F"].round(1).tolist()
    [837.8, 1.2, 6.9, 68.1, 12.1, 0.3]
    """
    _check(result)
    members: dict[int, list[int]] = {}
    for row in range(result.model.size)[result.model.locate(component)]:
        words = result.model.states[row].split()
        if len(words) < 2 or words[0] != "harmonic" or not words[1].isdecimal():
            raise ValueError(f"{component!r} has no harmonics. Name a dlm.fourier component.")
        members.setdefault(int(words[1]), []).append(row)
    table = pd.concat([f_test(result, rows).tail(1) for rows in members.values()])
    table.insert(0, "amplitude", [np.linalg.norm(result.m[-1, rows]) for rows in members.values()])
    return table.set_axis(pd.Index(list(members), name="harmonic"))


def _check(result: Any) -> None:
    if not isinstance(result, Fit | Smoothed) or result.layout.batch:
        raise ValueError("result must be one fit or smoothed result, without dlm.each().")


def _rows(model: DLM, which: str | Sequence[str | int]) -> list[int]:
    """Find the states to test, less one of any set that must sum to zero."""
    if isinstance(which, str) and which in model.states and which not in model.components:
        which = [which]
    if isinstance(which, str):
        rows = list(range(model.size)[model.locate(which)])
    else:
        listed = list(which) if isinstance(which, Iterable) else []
        found = [model.states.index(s) if model.states.count(s) == 1 else s for s in listed]
        rows = [i for i in range(model.size) if i in found]
        mask = any(isinstance(s, bool | np.bool_) for s in listed)  # would read as states 0 and 1
        if mask or not rows or len(rows) != len(listed):
            raise ValueError(
                f"which is {which!r}. Give a component's name, or list different states from "
                f"{list(model.states)}, by position if a name occurs twice."
            )
    for block, span in zip(model.blocks, model.components.values(), strict=True):
        if block.zero_sum and set(range(span.start, span.stop)) <= set(rows):
            rows.remove(span.start)
    return rows
