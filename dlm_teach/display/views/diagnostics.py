"""Diagnostics, comparisons of models and grids of discounts, as pictures and tables."""

import itertools

import numpy as np
import pandas as pd
from scipy import special

from ...core.marginals import check_probability
from ...monitoring.comparison import Comparison, DiscountGrid
from ...monitoring.diagnostics import Diagnostics
from ..marks import Panel, band, bars, hline, line, points
from ..plots import drawable_times, panel, time_name
from ..tables import frame


@panel.register
def _(result: Diagnostics, level: float = 0.9, series: int = 0) -> list[Panel]:
    check_probability(level, "level")
    z, n, when = special.ndtri((1 + level) / 2), result.count, drawable_times(result.index)
    covers, lags = f"{100 * level:g}% should fall here", np.arange(1, len(result.pairs) + 1)
    reach = z * np.sqrt(result.pairs / (n * (n + 2)))
    edges, reach = np.add.outer(lags, [-0.5, 0.5]).ravel(), reach.repeat(2)
    normal = special.ndtri((np.arange(n) + 0.5) / n)
    errors = Panel(
        band(when, -z, z, covers, "forecast"),
        points(when, result.normal_scores, "one-step errors"),
        x=time_name(result.index),
        y="Standardised error",
        title="Are the errors the right size?",
        height=0.8,
    )
    memory = Panel(
        band(edges, -reach, reach, covers, "forecast"),
        bars(lags, result.autocorrelation),
        hline(0),
        x="Lag",
        y="Autocorrelation",
        title="Does one error predict another?",
        height=0.65,
    )
    shape = Panel(
        line(normal, normal, "a right model", "forecast"),
        points(normal, np.sort(result.normal_scores)[:n], "errors, sorted"),
        x="Normal quantile",
        y="Standardised error",
        title="Are they the right shape?",
        height=0.8,
    )
    return [errors, memory, shape]


@panel.register
def _(result: Comparison, level: float = 0.9, series: int = 0) -> Panel:
    running, when = result.log_densities.cumsum(), result.log_densities.index
    rivals = [name for name in running if name != result.best]
    roles = itertools.cycle(["filtered", "rival", "smoothed", "prior", "extra", "forecast"])
    return Panel(
        hline(0, str(result.best), "truth"),
        *(
            line(drawable_times(when), running[name] - running[result.best], str(name), role)
            for name, role in zip(rivals, roles, strict=False)
        ),
        x=time_name(when),
        y="Log Bayes factor so far",
    )


@panel.register
def _(result: DiscountGrid, level: float = 0.9, series: int = 0) -> list[Panel]:
    panels = []
    for name, values in result.grid.items():
        order = values.argsort()
        loss = result.profile(name)[order] - result.loglik.max()
        loss = np.where(np.isfinite(loss), loss, np.nan)
        marks = line(values[order], loss), points(values[order], loss, role="filtered")
        panels.append(Panel(*marks, x=f"Discount: {name}", y="Log likelihood, less the best"))
    return panels


@frame.register
def _(result: Diagnostics, level: float = 0.9) -> pd.DataFrame:
    return result.summary(level)


@frame.register
def _(result: Comparison, level: float = 0.9) -> pd.DataFrame:
    return result.scores.copy()


@frame.register
def _(result: DiscountGrid, level: float = 0.9) -> pd.DataFrame:
    rows = pd.DataFrame(itertools.product(*result.grid.values()), columns=list(result.grid))
    rows["log likelihood"] = result.loglik.ravel()
    rows["log Bayes factor"] = result.loglik.ravel() - result.loglik.max()
    return rows.set_index(list(result.grid))
