"""A particle filter's state, or its parameters, over time."""

import numpy as np
import pandas as pd

from ...core.matrices import diagonal
from ...estimation.particle_results import Cloud, Particles
from ..marks import Panel, band, line
from ..plots import _column, _time_name, _times, panel
from ..tables import frame


@panel.register
def _(result: Cloud, level: float = 0.9, series: int = 0) -> Panel:
    x, (lower, upper) = _times(result.index), result.interval(level)
    return Panel(
        band(x, _column(lower, series), _column(upper, series), f"{100 * level:g}% interval"),
        line(x, _column(result.m, series), "mean, given data so far"),
        x=_time_name(result.index),
    )


@frame.register
def _(result: Cloud, level: float = 0.9) -> pd.DataFrame:
    size = result.m.shape[1]
    keys = ["m", "C", "lower", "upper"]
    names = [key if size == 1 else f"{key}[{i}]" for key in keys for i in range(size)]
    values = np.hstack([result.m, diagonal(result.C), *result.interval(level)])
    table = pd.DataFrame(values, result.index, names)
    return table.assign(ess=result.ess) if isinstance(result, Particles) else table
