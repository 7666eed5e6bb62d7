"""Pictures and tables of matrix-normal results."""

import numpy as np
import pandas as pd

from ...core.cycle import Array
from ...multivariate.matrix_results import MatrixFit, MatrixForecast, MatrixResult, MatrixSmoothed
from ..marks import Panel, points
from ..plots import curve, panel
from ..tables import frame


@panel.register
def _(result: MatrixResult, level: float = 0.9, series: int = 0) -> Panel:
    if isinstance(result, MatrixFit | MatrixForecast):
        marks = curve(result.predictive, "forecast", "forecast", level, series)
    else:
        marks = curve(result.component(), "mean, given all the data", "smoothed", level, series)
    name, alone = result.names[series], panel(result.columns, level, series)
    assert isinstance(alone, Panel)
    data = [mark for mark in alone.marks if mark.kind == "points"]
    if not data:
        return Panel(*marks, x=alone.x, y=name)
    # A vague start would otherwise flatten all that follows it.
    y = data[0].y
    shown = np.concatenate([y, marks[0].y[len(y) // 4 :], marks[0].y2[len(y) // 4 :]])
    shown = shown[np.isfinite(shown)]
    margin = 0.05 * np.ptp(shown) if shown.size else 0
    limits = (shown.min() - margin, shown.max() + margin) if margin else None
    dots = points(data[0].x, y, name)
    return Panel(*marks, dots, x=alone.x, y=name, ylim=limits)


@frame.register
def _(result: MatrixFit, level: float = 0.9) -> pd.DataFrame:
    states = {f"m[{name}]": result.m[:, i] for i, name in enumerate(result.model.states)}
    S = np.where(result.n[:, None] > 0, result.learning.variances[1:], np.nan)
    columns = {"f": result.f, "y": result.y, "e": result.e, **states, "S": S}
    return _by_series(result, {"Q": result.Q[:, None], **columns, "n": result.n[:, None]})


@frame.register
def _(result: MatrixForecast, level: float = 0.9) -> pd.DataFrame:
    lower, upper = result.interval(level)
    columns = {"f": result.f, "Q": result.Q[:, None], "S": np.diag(result.S)}
    return _by_series(result, columns | {"lower": lower, "upper": upper})


@frame.register
def _(result: MatrixSmoothed, level: float = 0.9) -> pd.DataFrame:
    states = list(enumerate(result.model.states))
    means = {f"m[{name}]": result.m[:, i] for i, name in states}
    variances = {f"C[{name}]": result.C[:, i, i, None] for i, name in states}
    return _by_series(result, means | variances | {"S": np.diagonal(result.S, 0, 1, 2)})


def _by_series(result: MatrixResult, columns: dict[str, Array]) -> pd.DataFrame:
    """One row for each time and series; the scale of a series is Q or C times its S."""
    labels = [result.index, result.names]
    index = pd.MultiIndex.from_product(labels, names=[result.index.name, "series"])
    shape = (len(result.index), len(result.names))
    return pd.DataFrame({k: np.broadcast_to(v, shape).ravel() for k, v in columns.items()}, index)
