"""Trace plots and summaries of a Gibbs sampler."""

import itertools

import numpy as np
import pandas as pd

from ...estimation.gibbs import Draws
from ..marks import Panel, line
from ..plots import panel
from ..tables import frame


@panel.register
def _(result: Draws, level: float = 0.9, series: int = 0) -> Panel:
    names = list(result.traces)
    if not names:
        raise ValueError("Every variance was held fixed, so there is no trace to plot.")
    if not 0 <= series < len(names):
        raise ValueError(f"series is {series}. Give the position of one of {names}.")
    chains = result.traces[names[series]]
    roles = itertools.cycle(["filtered", "forecast", "smoothed", "rival"])
    marks = [
        line(np.arange(1, len(chain) + 1), chain, f"chain {i + 1}", next(roles), faint=True)
        for i, chain in enumerate(chains)
    ]
    return Panel(*marks, x="Draw", y=names[series], ylog=bool((chains > 0).all()))


@frame.register
def _(result: Draws, level: float = 0.9) -> pd.DataFrame:
    return result.summary(level)
