"""Do the one-step errors behave as the model says they should? (W&H §10.2, Petris §2.9, §3.2.1)"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ..core.cycle import Array
from ..core.fit import Fit
from ..core.marginals import check_probability
from ..core.terms import count, numbers

__all__ = ["Diagnostics", "accuracy", "diagnose"]


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics:
    """Checks on one series' one-step errors. Arrays over time are NaN where nothing is scored.

    ``standardised`` is e/√Q, which is Student t if V is learned. ``normal_scores`` are the
    standard normal values with the same tail areas, so under the model they are independent
    N[0, 1] from the very first. The autocorrelations (lag 1 first) and the Ljung-Box test use
    them. The test allows for no fitted parameters, so after tuning it is a little lenient.

    >>> fit = dlm.filter(dlm.DLM(F=1, G=1, V=15099, W=1469), dlm.datasets.load("nile")["flow"])
    >>> checks = dlm.diagnose(fit)
    >>> checks.count, checks.left_out, round(checks.coverage(0.9), 2)
    (99, 1, 0.89)
    """

    index: pd.Index
    standardised: Array
    normal_scores: Array
    count: int  # forecasts scored
    left_out: int  # observations before the first of them
    autocorrelation: Array
    pairs: Array  # of errors behind each autocorrelation
    ljung_box: float
    p_value: float
    mad: float
    mse: float
    mape: float  # a fraction; NaN if some observation is 0
    theil_u: float

    def coverage(self, level: float = 0.9) -> float:
        """Return the share of observations inside their central one-step intervals."""
        check_probability(level, "level")
        return float((abs(self.normal_scores) <= special.ndtri((1 + level) / 2)).sum() / self.count)

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """Return each measure, beside what a right model would give on average."""
        scores, lags = self.normal_scores[~np.isnan(self.normal_scores)], len(self.pairs)
        rows = {
            "forecasts scored": (self.count, np.nan),
            "opening points left out": (self.left_out, np.nan),
            "mean standardised error": (scores.mean(), 0),
            "sd of standardised errors": (scores.std(ddof=1), 1),
            f"coverage of {100 * level:g}% intervals": (self.coverage(level), level),
            "autocorrelation at lag 1": (self.autocorrelation[0], 0),
            f"Ljung-Box, {lags} lag{'s' * (lags > 1)}": (self.ljung_box, (self.pairs > 0).sum()),
            "Ljung-Box p-value": (self.p_value, 0.5),
            "MAD": (self.mad, np.nan),
            "MSE": (self.mse, np.nan),
            "MAPE": (self.mape, np.nan),
            "Theil's U": (self.theil_u, np.nan),
        }
        return pd.DataFrame(list(rows.values()), list(rows), ["value", "expected"], float)

    def __repr__(self) -> str:
        return self.summary().to_string(na_rep="", float_format="{:.5g}".format)


def diagnose(
    fit: Fit, *, lags: int | None = None, skip: int = 0, series: int | None = None
) -> Diagnostics:
    """Check a fit's one-step errors. Hand the result to ``dlm.table`` or ``dlm.plot``.

    Gaps, ignored observations and times with no forecast are not scored, nor are the first
    ``skip`` times, which suits a vague prior. ``lags`` is by default 10, or a fifth of the
    forecasts if that is less; for a seasonal series give twice the period. ``series`` picks one
    series of a vector or one member of a batch.

    >>> fit = dlm.filter(dlm.DLM(F=1, G=1, V=15099, W=1469), dlm.datasets.load("nile")["flow"])
    >>> dlm.table(dlm.diagnose(fit))["value"].tail(5).round(2)
    Ljung-Box p-value        0.21
    MAD                    113.62
    MSE                  20688.82
    MAPE                     0.13
    Theil's U                0.86
    Name: value, dtype: float64
    """
    if not isinstance(fit, Fit):
        raise ValueError(f"fit must come from dlm.filter(), not be a {type(fit).__name__}.")
    law, used = fit.predictive, fit.shaped(fit.run.steps.used, 1)
    y, f, Q, dof, used = (
        _one_series(np.broadcast_to(X, fit.y.shape), series)
        for X in (fit.y, law.mean, law.scale, law.dof, used)
    )
    scored = used & (Q > 0) & (np.arange(len(y)) >= count(skip, "skip", least=0))
    n = int(scored.sum())
    if n < 3:
        raise ValueError(
            f"The fit has {n} forecast(s) to score, and diagnostics need at least 3. "
            "Give more data, a prior or a smaller skip."
        )
    lags = max(1, min(10, n // 5)) if lags is None else count(lags, "lags")
    if lags >= n:
        raise ValueError(f"lags is {lags}, but there are {n} errors. Make it less than that.")
    u = (y - f) / np.sqrt(np.where(scored, Q, np.nan))
    tail = np.maximum(special.stdtr(dof, -abs(u)), np.finfo(float).tiny)
    scores = np.where(np.isinf(dof), u, -np.sign(u) * special.ndtri(tail))
    r, pairs = autocorrelations(scores, lags)
    statistic = n * (n + 2) * (r[pairs > 0] ** 2 / pairs[pairs > 0]).sum()
    measures = accuracy(y, np.where(scored, f, np.nan))
    for array in (u, scores, r, pairs):
        array.flags.writeable = False
    return Diagnostics(
        fit.index,
        u,
        scores,
        n,
        opening_points(y, scored),
        r,
        pairs,
        float(statistic),
        float(special.chdtrc((pairs > 0).sum(), statistic)),
        *measures.values(),
    )


@np.errstate(all="ignore")
def accuracy(y: Array, f: Array) -> dict[str, float]:
    """Score any point forecasts f of y, at the times that have both.

    MAPE is a fraction, and NaN if an observation is 0. Theil's U is the root mean square error
    over that of repeating the last observation, at the times where that exists too.

    >>> from dlm_teach.monitoring.diagnostics import accuracy
    >>> accuracy([10, 20, 40], [np.nan, 15, 30])
    {'MAD': 7.5, 'MSE': 62.5, 'MAPE': 0.25, "Theil's U": 0.5}
    """
    y, f = numbers(y, "y"), numbers(f, "f")
    if y.ndim != 1 or y.shape != f.shape:
        raise ValueError(f"y has shape {y.shape} and f {f.shape}. Give one f for each y.")
    e, change = y - f, np.diff(y, prepend=np.nan)
    scored, both = ~np.isnan(e), ~np.isnan(e + change)
    relative = abs(e / np.where(y == 0, np.nan, y))
    return {
        "MAD": float(abs(e[scored]).sum() / scored.sum()),
        "MSE": float((e[scored] ** 2).sum() / scored.sum()),
        "MAPE": float(relative[scored].sum() / scored.sum()),
        "Theil's U": float(np.sqrt((e[both] ** 2).sum() / (change[both] ** 2).sum())),
    }


@np.errstate(invalid="ignore")
def autocorrelations(values: Array, lags: int) -> tuple[Array, Array]:
    """Return r at lags 1, 2, ... and the pairs behind each. A gap keeps its place in time."""
    seen = (~np.isnan(values)).astype(int)
    centred = np.nan_to_num(values - np.nanmean(values))
    products, pairs = (
        np.array([x[k:] @ x[:-k] for k in range(1, lags + 1)]) for x in (centred, seen)
    )
    return products / (centred @ centred), pairs


def opening_points(y: Array, scored: Array) -> int:
    """Count the times with an observation that come before the first scored one."""
    opening = y.reshape(len(y), -1)[: np.argmax(scored)]
    return int((~np.isnan(opening)).any(1).sum())


def _one_series(values: Array, series: int | None) -> Array:
    columns = values.reshape(len(values), -1)
    last = columns.shape[1] - 1
    if (series is None and last) or (series is not None and count(series, "series", 0) > last):
        raise ValueError(f"The fit holds {last + 1} series. Pick one with series=0 to {last}.")
    return columns[:, series or 0]
