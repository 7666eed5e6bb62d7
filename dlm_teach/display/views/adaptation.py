"""A monitored fit is drawn with its signals, and tabulated with its Bayes factors."""

import numpy as np
import pandas as pd

from ...core.fit import Fit
from ...monitoring.adaptation import Monitored
from ..marks import Panel, points
from ..plots import panel
from ..tables import frame


@panel.register
def _(result: Monitored, level: float = 0.9, series: int = 0) -> Panel:
    plain = panel.dispatch(Fit)(result, level, series)
    assert isinstance(plain, Panel)
    data, rows = plain.marks[-1], result.signals["t"].to_numpy(int) - 1
    flagged = np.where(np.isin(np.arange(len(data.y)), rows), data.y, np.nan)
    signals = points(data.x, flagged, "signal", "rival")
    return Panel(*plain.marks, signals, x=plain.x, y=plain.y, ylim=plain.ylim)


@frame.register
def _(result: Monitored, level: float = 0.9) -> pd.DataFrame:
    table = frame.dispatch(Fit)(result, level).assign(u=result.u)
    for name, values in {"H": result.H, "L": result.L, "run": result.run_length}.items():
        for rival, column in zip(result.rivals, values.T, strict=True):
            table[name if len(result.rivals) == 1 else f"{name}[{rival}]"] = column
    return table.assign(signal=result.signals["kind"].reindex(table.index, fill_value=""))
