"""A picture as plain data, which matplotlib and the site's script can both draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.terms import numbers
from .style import ROLES


@dataclass(frozen=True)
class Mark:
    """One line, band, set of points or bars, or rule."""

    kind: str
    x: Array
    y: Array
    y2: Array  # the other edge of a band
    label: str
    role: str
    faint: bool = False
    dated: bool = False
    names: tuple[str, ...] = ()  # if x is a list of categories


def positions(x: Any) -> tuple[Array, bool]:
    """Return x as numbers, and whether they are dates, which become fractional years."""
    index = pd.Index([x] if np.ndim(x) == 0 else x)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        return numbers(index.to_numpy(), "x"), False
    day = index.day - 1 + (index.hour + index.minute / 60 + index.second / 3600) / 24
    return np.asarray(index.year + (index.month - 1 + day / index.days_in_month) / 12), True


def _mark(kind: str, x: Any, y: Any, y2: Any, label: str, role: str, faint: bool = False) -> Mark:
    if role not in ROLES:
        raise ValueError(f"There is no role {role!r}. Choose from {list(ROLES)}.")
    names = tuple(x) if np.ndim(x) == 1 and len(x) and isinstance(next(iter(x)), str) else ()
    at, dated = positions(np.arange(len(names)) if names else x)
    y, y2 = numbers(y, "y"), numbers(y2, "y")
    if any(values.ndim and values.shape != at.shape for values in (y, y2)):
        raise ValueError(f"The {kind} {label!r} has {len(at)} x values but y of shape {y.shape}.")
    return Mark(kind, at, y + 0 * at, y2 + 0 * at, label, role, faint, dated, names)


def line(x: Any, y: Any, label: str = "", role: str = "filtered", *, faint: bool = False) -> Mark:
    """A line, broken at NaN. ``faint`` suits one of many sample paths.

    >>> line([1, 2], [130, 146], "forecast", role="forecast").y
    array([130., 146.])
    """
    return _mark("line", x, y, np.nan, label, role, faint)


def points(x: Any, y: Any, label: str = "", role: str = "data", *, faint: bool = False) -> Mark:
    """Dots, not joined.

    >>> points([1, 2], [150, None], "sales").y
    array([150.,  nan])
    """
    return _mark("points", x, y, np.nan, label, role, faint)


def band(x: Any, lower: Any, upper: Any, label: str = "", role: str = "filtered") -> Mark:
    """A pale band; its label should say what it covers.

    >>> band([1, 2], 0, [3, 4], "90% interval").y2
    array([0., 0.])
    """
    return _mark("band", x, upper, lower, label, role)


def bars(x: Any, y: Any, label: str = "", role: str = "filtered") -> Mark:
    """Bars from zero. x may be names. Several sets in one panel stand side by side.

    >>> bars(["calm", "wild"], [0.9, 0.1]).x
    array([0., 1.])
    """
    return _mark("bars", x, y, 0.0, label, role)


def hline(y: float, label: str = "", role: str = "guide") -> Mark:
    """A horizontal rule.

    >>> hline(0.2, "limit").y
    array([0.2])
    """
    return _mark("hline", 0.0, y, np.nan, label, role)


def vline(x: Any, label: str = "", role: str = "guide") -> Mark:
    """A vertical rule, at a number or a pandas Period or Timestamp.

    >>> vline(pd.Period("1975-07"), "launch").x
    array([1975.5])
    """
    return _mark("vline", x, np.nan, np.nan, label, role)


class Panel:
    """Marks on one pair of axes. ``x`` and ``y`` name the axes, with their units.

    Limits not given are found from the marks; in an explorer, from all of its settings.

    >>> len(Panel(hline(0), points([1, 2], [3, 4]), x="Month", y="Error").marks)
    2
    """

    def __init__(
        self,
        *marks: Mark,
        x: str = "",
        y: str = "",
        title: str = "",
        xlim: Sequence[Any] | None = None,
        ylim: Sequence[float] | None = None,
        xlog: bool = False,
        ylog: bool = False,
        height: float = 1.0,
    ) -> None:
        self.marks, self.x, self.y, self.title, self.height = marks, x, y, title, height
        self.xlim = None if xlim is None else positions(list(xlim))[0]
        self.ylim, self.xlog, self.ylog = ylim, xlog, ylog

    def bar_slots(self) -> dict[int, tuple[float, float]]:
        """Return the offset and width of the bars of each mark that has them."""
        sets = [i for i, mark in enumerate(self.marks) if mark.kind == "bars"]
        steps = [np.diff(np.unique(self.marks[i].x)) for i in sets]
        width = 0.8 * min((s.min() for s in steps if s.size), default=1) / max(len(sets), 1)
        return {i: ((j - (len(sets) - 1) / 2) * width, width) for j, i in enumerate(sets)}
