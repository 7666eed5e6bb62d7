"""A particle filter's state, or its parameters, over time."""

import numpy as np
import pandas as pd

from ...core.matrices import diagonal
from ...estimation.particle_results import Cloud, Particles
from ..marks import Panel, band, line
from ..plots import drawable_times, one_column, panel, time_name
from ..tables import frame


@panel.register
def _(result: Cloud, level: float = 0.9, series: int = 0) -> Panel:
    x, (lower, upper) = drawable_times(result.index), result.interval(level)
    return Panel(
        band(x, one_column(lower, series), one_column(upper, series), f"{100 * level:g}% interval"),
        line(x, one_column(result.m, series), "mean, given data so far"),
        x=time_name(result.index),
    )


@frame.register
def _(result: Cloud, level: float = 0.9) -> pd.DataFrame:
    size = result.m.shape[1]
    keys = ["m", "C", "lower", "upper"]
    names = [key if size == 1 else f"{key}[{i}]" for key in keys for i in range(size)]
    values = np.hstack([result.m, diagonal(result.C), *result.interval(level)])
    table = pd.DataFrame(values, result.index, names)
    return table.assign(ess=result.ess) if isinstance(result, Particles) else table
