"""The standard picture of each kind of result."""

from functools import singledispatch
from typing import Any

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.fit import Fit
from ..core.forecasting import Forecast
from ..core.marginals import Marginals
from ..core.results import Result
from ..core.smoothing import Smoothed
from . import views
from .axes import axes_for
from .marks import Mark, Panel, band, line, points


def plot(result: Any, *, ax: Any = None, level: float = 0.9, series: int = 0) -> Any:
    """Draw a fit, forecast, smoothed result, state or component with its interval.

    Returns the matplotlib figure; ``ax`` draws into axes of your own. ``series`` picks one
    series of a vector or one member of a batch.

    >>> fit = dlm.filter(dlm.DLM(F=1, G=1, V=15099, W=1469), dlm.datasets.load("nile")["flow"])
    >>> dlm.plot(fit).axes[0].get_ylabel()
    'flow'
    """
    from .drawing import add_key, draw, figure_of

    if not isinstance(series, int | np.integer):
        raise ValueError(f"series must be a position, counted from 0, not {series!r}.")
    views.load()
    picture = panel(result, level, series)
    pictures = [picture] if isinstance(picture, Panel) else list(picture)
    if ax is not None:
        axes = np.ravel(ax)
        if len(axes) != len(pictures):
            raise ValueError(f"This picture has {len(pictures)} panel(s). Give that many axes.")
        for one, picture in zip(axes, pictures, strict=True):
            draw(one, picture, *axes_for([picture]))
            add_key(one, picture.marks)
        return axes[0].figure
    from matplotlib import pyplot

    fig = figure_of(pictures, 2 if len(pictures) == 4 else 1, fig=pyplot.figure())
    if "inline" in pyplot.get_backend():  # Jupyter shows the returned figure; once is enough
        pyplot.close(fig)
    return fig


@singledispatch
def panel(result: Any, level: float = 0.9, series: int = 0) -> Panel | list[Panel]:
    """Return the Panel or Panels that ``plot`` draws. Other kinds of result register their own."""
    raise ValueError(
        f"plot() needs a fit, forecast or smoothed result, not {type(result).__name__}."
    )


@panel.register
def _(result: Fit, level: float = 0.9, series: int = 0) -> Panel:
    marks = curve(result.predictive, "forecast, one step ahead", "forecast", level, series)
    return with_data(result, marks, series)


@panel.register
def _(result: Smoothed, level: float = 0.9, series: int = 0) -> Panel:
    marks = curve(result.component(), "mean, given all the data", "smoothed", level, series)
    return with_data(result.fit, marks, series)


@panel.register
def _(result: Forecast, level: float = 0.9, series: int = 0) -> Panel:
    marks = curve(result.predictive, "forecast", "forecast", level, series)
    return Panel(*marks, x=time_name(result.index), y=series_name(result, series))


@panel.register
def _(result: Marginals, level: float = 0.9, series: int = 0) -> Panel:
    return Panel(*curve(result, "mean", "filtered", level, series), x=time_name(result.index))


def curve(
    law: Marginals, label: str, role: str = "filtered", level: float = 0.9, series: int = 0
) -> list[Mark]:
    """Return the band and the line of a distribution over time."""
    x, (lower, upper) = drawable_times(law.index), law.interval(level)
    covers = f"{100 * level:g}% interval"
    return [
        band(x, one_column(lower, series), one_column(upper, series), covers, role),
        line(x, one_column(law.mean, series), label, role),
    ]


def with_data(fit: Fit, marks: list[Mark], series: int) -> Panel:
    name, y = series_name(fit, series), one_column(fit.y, series)
    marks = [*marks, points(drawable_times(fit.index), y, name)]
    # A vague start would otherwise flatten all that follows it.
    later = [values[len(y) // 4 :] for mark in marks for values in (mark.y, mark.y2)]
    shown = np.concatenate([y, *later])
    limits = axes_for([Panel(points(np.zeros(len(shown)), shown))])[1][:2]
    return Panel(*marks, x=time_name(fit.index), y=name, ylim=limits)


def one_column(values: Array, series: int) -> Array:
    columns = values.reshape(len(values), -1)
    if not 0 <= series < columns.shape[1]:
        raise ValueError(f"series is {series}, but it must be from 0 to {columns.shape[1] - 1}.")
    return columns[:, series]


def drawable_times(index: pd.Index) -> Any:
    drawable = isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or index.dtype.kind in "iuf"
    return index if drawable else np.arange(1, len(index) + 1)


def time_name(index: pd.Index) -> str:
    return "" if index.name is None else str(index.name)


def series_name(result: Result, series: int) -> str:
    return result.layout.names[series % len(result.layout.names)]
