"""The picture and table of jackknife forecasts."""

import pandas as pd

from ...monitoring.deletion import Deletion
from ..marks import Panel
from ..plots import curve, panel, with_data
from ..tables import by_series, dated_frame, frame


@panel.register
def _(result: Deletion, level: float = 0.9, series: int = 0) -> Panel:
    marks = curve(result.predictive, "forecast, from all other times", "smoothed", level, series)
    return with_data(result.fit, marks, series)


@frame.register
def _(result: Deletion, level: float = 0.9) -> pd.DataFrame:
    forecasts = {"y": result.y, "f": result.f, "Q": result.predictive.scale}
    errors = {"e": result.e, "standardised": result.standardised, "hat": result.hat}
    return dated_frame(result, by_series(result, **forecasts, **errors))
