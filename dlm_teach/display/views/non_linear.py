"""The pictures and tables of the linearised and grid filters."""

import numpy as np
import pandas as pd

from ...core.matrices import diagonal
from ...nonnormal.grid import GridFit
from ...nonnormal.linearised import Linearised
from ..marks import Panel, band, line, points
from ..plots import _column, _time_name, _times, curve, panel
from ..tables import _split, frame


@panel.register
def _(result: Linearised, level: float = 0.9, series: int = 0) -> Panel:
    marks = curve(result.predictive, "linearised forecast", "forecast", level, series)
    if np.isfinite(result.y).any():
        marks.append(points(_times(result.index), result.y, "y"))
    return Panel(*marks, x=_time_name(result.index), y="y")


@panel.register
def _(result: GridFit, level: float = 0.9, series: int = 0) -> Panel:
    x = _times(result.index)
    return Panel(
        band(x, *result.interval(level), f"{100 * level:g}% interval"),
        line(x, _column(result.m, series), "state, given data so far"),
        x=_time_name(result.index),
        y="state",
    )


@frame.register
def _(result: Linearised, level: float = 0.9) -> pd.DataFrame:
    lower, upper = result.interval(level)
    columns = {"f": result.f, "Q": result.Q, "lower": lower, "upper": upper, "y": result.y}
    states = _split(result.model.states, {"m": result.m, "C": diagonal(result.C)})
    return pd.DataFrame(columns | dict(states), result.index)


@frame.register
def _(result: GridFit, level: float = 0.9) -> pd.DataFrame:
    lower, upper = result.interval(level)
    moments = {"y": result.y, "m": result.m[:, 0], "C": result.C[:, 0, 0]}
    return pd.DataFrame(moments | {"lower": lower, "upper": upper}, result.index)
