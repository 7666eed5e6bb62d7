"""The pictures and tables of the linearised and grid filters."""

import numpy as np
import pandas as pd

from ...core.matrices import diagonal
from ...nonnormal.grid import GridFit
from ...nonnormal.linearised import Linearised
from ..marks import Panel, band, line, points
from ..plots import curve, drawable_times, one_column, panel, time_name
from ..tables import frame, split_columns


@panel.register
def _(result: Linearised, level: float = 0.9, series: int = 0) -> Panel:
    marks = curve(result.predictive, "linearised forecast", "forecast", level, series)
    if np.isfinite(result.y).any():
        marks.append(points(drawable_times(result.index), result.y, "y"))
    return Panel(*marks, x=time_name(result.index), y="y")


@panel.register
def _(result: GridFit, level: float = 0.9, series: int = 0) -> Panel:
    x = drawable_times(result.index)
    return Panel(
        band(x, *result.interval(level), f"{100 * level:g}% interval"),
        line(x, one_column(result.m, series), "state, given data so far"),
        x=time_name(result.index),
        y="state",
    )


@frame.register
def _(result: Linearised, level: float = 0.9) -> pd.DataFrame:
    lower, upper = result.interval(level)
    columns = {"f": result.f, "Q": result.Q, "lower": lower, "upper": upper, "y": result.y}
    states = split_columns(result.model.states, {"m": result.m, "C": diagonal(result.C)})
    return pd.DataFrame(columns | dict(states), result.index)


@frame.register
def _(result: GridFit, level: float = 0.9) -> pd.DataFrame:
    lower, upper = result.interval(level)
    moments = {"y": result.y, "m": result.m[:, 0], "C": result.C[:, 0, 0]}
    return pd.DataFrame(moments | {"lower": lower, "upper": upper}, result.index)
