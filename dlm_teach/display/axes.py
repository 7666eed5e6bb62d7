"""Limits and ticks, worked out once so that figures and explorers agree."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.cycle import Array
from .marks import Panel, positions


class Axis(NamedTuple):
    low: float
    high: float
    log: bool
    ticks: list[float]
    labels: list[str]

    def fraction(self, values: Any) -> Array:
        """Say how far along the axis each value lies."""
        with np.errstate(all="ignore"):
            low, high, at = (np.log(v) if self.log else v for v in (self.low, self.high, values))
            return (np.asarray(at, float) - low) / (high - low)


def axes_for(versions: Sequence[Panel], columns: int = 1) -> tuple[Axis, Axis]:
    """Return x and y axes that hold every version of a panel."""
    first, marks = versions[0], [mark for panel in versions for mark in panel.marks]
    xs = [mark.x for mark in marks if mark.kind != "hline"]
    for i, (offset, width) in first.bar_slots().items():
        xs += [first.marks[i].x + offset + side * width / 2 for side in (-1, 1)]
    ys = [values for mark in marks for values in (mark.y, mark.y2)]
    x_range = _limits(xs, first.xlim, first.xlog, 0.015)
    y_range = _limits(ys, first.ylim, first.ylog, 0.05)
    most = {1: 7, 2: 5}.get(columns, 3)
    if names := next((mark.names for mark in marks if mark.names), ()):
        x_ticks = [float(i) for i in range(len(names))], list(names)
    elif any(mark.dated for mark in marks):
        x_ticks = _date_ticks(*x_range, most)
    else:
        whole = all(np.array_equal(m.x, m.x.round()) for m in first.marks if m.kind != "vline")
        x_ticks = _number_ticks(*x_range, first.xlog, most, whole, grouped=False)
    y_ticks = _number_ticks(*y_range, first.ylog, 6 if first.height > 0.8 else 4)
    return Axis(*x_range, first.xlog, *x_ticks), Axis(*y_range, first.ylog, *y_ticks)


def _limits(arrays: list[Array], given: Any, log: bool, margin: float) -> tuple[float, float]:
    if given is not None:
        return float(given[0]), float(given[1])
    values = np.concatenate([np.zeros(0), *arrays])
    values = values[np.isfinite(values)]
    values = np.log(values[values > 0]) if log else values
    low, high = (values.min(), values.max()) if values.size else (0, 1)
    pad = margin * (high - low) or 0.05 * abs(high) or 1
    low, high = low - pad, high + pad
    return (float(np.exp(low)), float(np.exp(high))) if log else (float(low), float(high))


def _number_ticks(
    low: float, high: float, log: bool, most: int, whole: bool = False, grouped: bool = True
) -> tuple[list[float], list[str]]:
    from matplotlib.ticker import MaxNLocator

    low, high = sorted((low, high))
    if log and high / low > 8:
        powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
        powers = powers[powers % np.ceil(np.log10(high / low) / most) == 0]
        ticks = np.outer(10**powers, [1, 3] if high / low < 10 ** (most / 2) else [1]).ravel()
    else:
        ticks = np.asarray(
            MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole).tick_values(low, high)
        )
        ticks = np.where(abs(ticks) < 1e-9 * (high - low), 0, ticks)
    slack = 0 if log else 1e-9 * (high - low)
    inside = [float(t) for t in ticks if low * (1 - 1e-9 * log) - slack <= t <= high + slack]
    grouped = grouped and high >= 1e4
    powers_only = log and (high >= 1e6 or low < 1e-5)
    return inside, [_number(tick, grouped, powers_only) for tick in inside]


def _number(value: float, grouped: bool, as_power: bool) -> str:
    text = f"{value:,.10g}" if grouped else f"{value:.10g}"
    if value and (as_power or not 1e-4 <= abs(value) < 1e7):
        mantissa, power = f"{value:.6e}".split("e")
        raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        text = f"10{raised}" if float(mantissa) == 1 else f"{float(mantissa):g}×10{raised}"
    return text.replace("-", "−")


def _date_ticks(low: float, high: float, most: int) -> tuple[list[float], list[str]]:
    if high - low > 3:
        return _number_ticks(low, high, False, most, whole=True, grouped=False)
    start = pd.Timestamp(int(low), int(low % 1 * 12) + 1, 1)
    end = start + pd.Timedelta(days=(high - low) * 366 + 32)
    choices = [("YS", "%Y"), ("2QS-JAN", "%b %Y"), ("QS", "%b %Y"), ("MS", "%b %Y")]
    choices += [("SMS", "%d %b %y"), ("7D", "%d %b"), ("2D", "%d %b"), ("D", "%d %b")]
    choices += [("6h", "%d %b %Hh"), ("h", "%H:%M")]
    for choice in choices:
        frequency, form = choice
        dates = pd.date_range(start, end, freq=frequency)
        at = positions(dates)[0]
        inside = (at >= low) & (at <= high)
        if inside.sum() >= 3:
            break
    every = max(1, -(-int(inside.sum()) // max(most - 1, 2)))
    return at[inside][::every].tolist(), list(dates[inside][::every].strftime(form))
