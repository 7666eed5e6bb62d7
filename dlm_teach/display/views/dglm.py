"""Pictures and tables of a DGLM's fit, forecast and smoothed result."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.matrices import diagonal
from ...nonnormal.dglm_results import DGLMFit, DGLMForecast, DGLMSmoothed
from ..marks import Panel, points
from ..plots import curve, drawable_times, one_column, panel, series_name, time_name, with_data
from ..tables import by_state, dated_frame, frame


@panel.register
def _(result: DGLMForecast, level: float = 0.9, series: int = 0) -> Panel:
    law: Any = result.predictive
    if isinstance(result, DGLMFit):
        marks = curve(law, "forecast, one step ahead", "forecast", level, series)
        return with_data(result.moments, marks, series)
    marks = curve(law, "forecast", "forecast", level, series)
    return Panel(*marks, x=time_name(result.index), y=series_name(result.moments, series))


@panel.register
def _(result: DGLMSmoothed, level: float = 0.9, series: int = 0) -> Panel:
    fit, name = result.fit, series_name(result.moments, series)
    law: Any = result.response
    n = np.ones(1) if fit.family == "gamma" else fit.predictive.n
    if (n != 1).any():
        name += " per trial" if fit.family == "binomial" else " per unit of exposure"
    observed = one_column(fit.y / np.where(n > 0, n, np.nan), series)
    marks = curve(law, "mean, given all the data", "smoothed", level, series)
    marks.append(points(drawable_times(fit.index), observed, name))
    return Panel(*marks, x=time_name(fit.index), y=name)


@frame.register
def _(result: DGLMForecast, level: float = 0.9) -> pd.DataFrame:
    lower, upper = result.interval(level)
    columns = [("f", result.f), ("q", result.q), ("mean", result.predictive.mean)]
    columns += [("lower", lower), ("upper", upper)]
    if isinstance(result, DGLMFit):
        columns += [("y", result.y), *by_state(result.moments, m=result.m, C=diagonal(result.C))]
    return dated_frame(result.moments, columns)


@frame.register
def _(result: DGLMSmoothed, level: float = 0.9) -> pd.DataFrame:
    lower, upper = result.interval(level)
    columns = [("mean", result.response.mean), ("lower", lower), ("upper", upper)]
    states = by_state(result.moments, m=result.m, C=diagonal(result.C))
    return dated_frame(result.moments, columns + states)
