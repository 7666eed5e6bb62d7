"""Multi-process results are drawn as forecasts, and tabulated with their probabilities."""

from typing import Any

import numpy as np
import pandas as pd

from ...mixtures.class_one import Averaged, AveragedPast
from ...mixtures.distribution import Mixture, MixtureForecast
from ...mixtures.switched import Switched
from ..marks import Panel, line
from ..plots import curve, panel, time_name, with_data
from ..tables import frame


@panel.register(Averaged)
@panel.register(Switched)
def _(result: Any, level: float = 0.9, series: int = 0) -> Panel:
    marks = curve(result.predictive, "forecast, one step ahead", "forecast", level, series)
    return with_data(result, marks, series)


@panel.register(AveragedPast)
def _(result: Any, level: float = 0.9, series: int = 0) -> Panel:
    marks = curve(result.component(), "mean, given all the data", "smoothed", level, series)
    return with_data(result.fit, marks, series)


@panel.register(MixtureForecast)
def _(result: Any, level: float = 0.9, series: int = 0) -> Panel:
    return Panel(*curve(result, "forecast", "forecast", level, series), x=time_name(result.index))


@panel.register(Mixture)
def _(result: Any, level: float = 0.9, series: int = 0) -> Panel:
    if result.index is not None:
        return Panel(*curve(result, "mean", "filtered", level, series), x=time_name(result.index))
    low, high = result.interval(0.995)
    x = np.linspace(low, high, 400).reshape(400, -1)
    return Panel(line(x[:, series], result.pdf(x)[:, series], "density"), y="Density")


@frame.register
def _(result: Mixture, level: float = 0.9) -> pd.DataFrame:
    lower, upper = result.interval(level)
    centre = "f" if isinstance(result, MixtureForecast) else "mean"
    columns = {centre: result.mean, "variance": result.variance, "lower": lower, "upper": upper}
    index = pd.RangeIndex(1) if result.index is None else result.index
    return _by_series(columns, index, range(1, np.size(lower) // len(index) + 1))


@frame.register
def _(result: AveragedPast, level: float = 0.9) -> pd.DataFrame:
    return frame(result.component(), level)


@frame.register(Averaged)
@frame.register(Switched)
def _(result: Any, level: float = 0.9) -> pd.DataFrame:
    table = _by_series(
        {"f": result.f, "y": result.y, "e": result.e}, result.index, result.layout.names
    )
    names = getattr(result, "regimes", range(result.p.shape[1]))
    return table.join(pd.DataFrame(result.p, result.index, [f"p[{name}]" for name in names]))


def _by_series(arrays: dict[str, Any], index: pd.Index, names: Any) -> pd.DataFrame:
    columns = {
        key if len(names) == 1 else f"{key}[{name}]": np.reshape(values, (len(index), -1))[:, i]
        for key, values in arrays.items()
        for i, name in enumerate(names)
    }
    return pd.DataFrame(columns, index)
