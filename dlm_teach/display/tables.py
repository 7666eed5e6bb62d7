"""Results as tables."""

from functools import singledispatch
from typing import Any

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.fit import Fit
from ..core.forecasting import Forecast
from ..core.matrices import diagonal
from ..core.results import Result
from ..core.smoothing import Smoothed
from . import views


def table(result: Any, level: float = 0.9) -> pd.DataFrame:
    """Lay out a fit like W&H's Table 2.1, or a forecast or smoothed result, one row a time.

    With several states there is an A, m and C (its diagonal) for each. A batch adds an index
    level. ``level`` is for the intervals of a forecast.

    >>> fit = dlm.filter(dlm.DLM(F=1, G=1, V=100, W=5), [150, 136], dlm.Prior(m=130, C=400))
    >>> dlm.table(fit).round(2)
           Q       f     A      y      e       m     C
    t
    1  505.0  130.00  0.80  150.0  20.00  146.04  80.2
    2  185.2  146.04  0.46  136.0 -10.04  141.42  46.0
    """
    views.load()
    return frame(result, level)


@singledispatch
def frame(result: Any, level: float = 0.9) -> pd.DataFrame:
    """Return what ``table`` shows. Other kinds of result register their own."""
    raise ValueError(
        f"table() needs a fit, forecast or smoothed result, not {type(result).__name__}."
    )


@frame.register
def _(result: Fit, level: float = 0.9) -> pd.DataFrame:
    columns = by_series(result, Q=result.predictive.scale, f=result.f)
    if not result.layout.vector:
        columns += by_state(result, A=result.A)
    columns += by_series(result, y=result.y, e=result.e)
    columns += by_state(result, m=result.m, C=diagonal(result.C))
    if result.task.system.learned:
        columns += [("n", result.n), ("S", result.S)]
    return dated_frame(result, columns)


@frame.register
def _(result: Forecast, level: float = 0.9) -> pd.DataFrame:
    lower, upper = result.interval(level)
    moments = {"f": result.f, "Q": result.predictive.scale, "lower": lower, "upper": upper}
    return dated_frame(result, by_series(result, **moments))


@frame.register
def _(result: Smoothed, level: float = 0.9) -> pd.DataFrame:
    return dated_frame(result, by_state(result, m=result.m, C=diagonal(result.C)))


def split_columns(names: tuple[str, ...], arrays: dict[str, Array]) -> list[tuple[str, Array]]:
    return [
        (key if len(names) == 1 else f"{key}[{name}]", values[..., i])
        for key, values in arrays.items()
        for i, name in enumerate(names)
    ]


def by_state(result: Result, **arrays: Array) -> list[tuple[str, Array]]:
    return split_columns(result.model.states, arrays)


def by_series(result: Result, **arrays: Array) -> list[tuple[str, Array]]:
    if result.layout.vector:
        return split_columns(result.layout.names, arrays)
    return list(arrays.items())


def dated_frame(result: Result, columns: list[tuple[str, Array]]) -> pd.DataFrame:
    index = result.index
    if result.layout.batch:
        members = range(result.layout.batch)
        index = pd.MultiIndex.from_product([index, members], names=[index.name, "each"])
    values = np.column_stack([values.ravel() for _, values in columns])
    return pd.DataFrame(values, index, [name for name, _ in columns])
