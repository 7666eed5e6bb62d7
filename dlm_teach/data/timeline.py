"""A column of times as an evenly spaced index, with a place in it for each row."""

import re
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.cycle import Array
from .dates import Stamp, moment, stamps, with_centuries
from .numerals import Cells

GAPS_A_ROW, GAPS_ANYWAY = 3, 100  # the most periods that are filled in without being asked
DAY = 86400
PLAIN_NUMBER = r"-?(\d{1,12}([.,]\d+)?|\d([.,]\d+)?[eE][+-]?0?\d)"
NO_TIMES = "or pass time=False to take the rows in order"


class Timeline(NamedTuple):
    """Each row's place, counted in steps from the earliest, and how to label the places."""

    places: Array
    labels: Callable[[Array], pd.Index]

    @property
    def filled(self) -> float:
        return len(np.unique(self.places)) / (self.places.max() + 1)


def counted(ticks: Array, labels: Callable[[Array], pd.Index]) -> Timeline:
    """Lay whole numbers out on the longest step that meets them all."""
    first = ticks.min()
    step = np.gcd.reduce(ticks - first) or 1
    return Timeline((ticks - first) // step, lambda places: labels(first + step * places))


def numbered(cells: Cells) -> Timeline:
    """Read times that are plain numbers."""
    for line, cell in cells.items():
        if not re.fullmatch(PLAIN_NUMBER, cell):
            raise ValueError(f"Line {line} has {cell!r} for its time. Correct it, {NO_TIMES}.")
    x = np.array([float(cell.replace(",", ".")) for cell in cells.values()])
    if (x == x.round()).all():
        return counted(x.astype("int64"), lambda ticks: pd.Index(ticks, name="t"))
    return counted((x * 1e6).round().astype("int64"), lambda ticks: pd.Index(ticks / 1e6, name="t"))


def dated(cells: Cells, dayfirst: bool | None) -> Timeline:
    """Read dates, in the one order of day and month that makes sense of them all."""
    read = {line: stamps(cell) for line, cell in cells.items()}
    orders = sorted({order for found in read.values() for order in found} - {""}) or [""]
    if dayfirst is not None and "mdy" in orders:
        orders = ["dmy"] if dayfirst else orders[1:]
    readings, failures = {}, []
    for order in orders:
        chosen = [found.get(order) or found.get("") for found in read.values()]
        column = with_centuries([stamp or Stamp("day", 2000, 0) for stamp in chosen])
        moments = [moment(stamp) for stamp in column]
        kinds = [stamp.kind for stamp in column]
        usual = max(dict.fromkeys(kinds), key=kinds.count)
        rows = zip(cells, moments, kinds, strict=True)
        failures.append([line for line, at, kind in rows if at is None or kind != usual])
        if not failures[-1]:
            readings[order] = _spaced(np.array(moments, "M8[s]"), column)
    if not readings:
        line = min(failures, key=len)[0]
        told = "" if dayfirst is None else f" with dayfirst={dayfirst}"
        raise ValueError(
            f"Line {line} has {cells[line]!r} where a date like the others is needed{told}. "
            f"Correct it, {NO_TIMES}."
        )
    _check_years(cells)
    # Month starts read the wrong way round fill twelve days of each year, which nobody means.
    best, *others = sorted(readings.values(), key=lambda reading: -reading.filled)
    for other in others:
        same = best.labels(best.places).astype(str).equals(other.labels(other.places).astype(str))
        if not same and not (len(cells) > 4 and best.filled > 0.6 and other.filled < 0.25):
            line = next(line for line, found in read.items() if len(set(found.values())) > 1)
            raise ValueError(
                f"Line {line} has {cells[line]!r}, and no date shows whether the day or the "
                "month comes first. Pass dayfirst=True or dayfirst=False, with years in full."
            )
    return best


def _check_years(cells: Cells) -> None:
    """Tell Jan-21, Jan-22, Jan-23 from Jan-21, Feb-21, Mar-21."""
    found = [re.fullmatch(r"(\d\d?\W+)?([^\W\d]{3,})(?(1)|\W+\d\d?)", c) for c in cells.values()]
    names = [match[2] for match in found if match]
    if len(names) > 1 and sum(map(str.__eq__, names, names[1:])) > len(names) / 2:
        line, cell = next(iter(cells.items()))
        raise ValueError(f"Line {line} has {cell!r}, which lacks a full year. Add it, {NO_TIMES}.")


def _spaced(moments: Array, column: list[Stamp]) -> Timeline:
    """Find the step: years, quarters, months, weeks, weekdays, days or something shorter."""
    seconds, months = moments.astype("int64"), moments.astype("M8[M]").astype("int64")
    days, kind = seconds // DAY, column[0].kind
    if len(np.unique(seconds)) > 1.2 * len(np.unique(days)):
        offsets = np.array([stamp.offset for stamp in column])
        return counted(seconds - offsets + offsets[seconds.argmin()], _clock("time", 1))
    if kind == "year":
        return counted(months // 12, _years)
    if kind == "quarter":
        return counted(months // 3, _periods("quarter", "Q"))
    steps = np.diff(np.unique(days))
    if kind in ("month", "half") or (kind == "day" and _monthly(moments, steps)):
        stride = np.gcd.reduce(months - months.min())
        if stride and stride % 12 == 0:
            return counted(months // 12, _years)
        if stride and stride % 3 == 0:
            return counted(months // 3, _periods("quarter", "Q"))
        return counted(months, _periods("month", "M"))
    if steps.size and np.median(steps) == 7 and steps.min() > 3:  # a holiday may move a day
        weekday = np.bincount(days % 7).argmax()
        days = days - (days - weekday + 3) % 7 + 3
    elif steps.size and steps.min() == 1 and np.is_busday(dates := days.astype("M8[D]")).all():
        first = dates.min()
        if np.busday_count(first, dates.max()) < np.ptp(days):
            return Timeline(
                np.busday_count(first, dates),
                lambda places: _datetimes(np.busday_offset(first, places), "date"),
            )
    return counted(days, _clock("date", DAY))


def _monthly(moments: Array, steps: Array) -> bool:
    if not steps.size or steps.min() < 20:
        return False
    dates = pd.DatetimeIndex(moments)
    if dates.day.nunique() == 1 or dates.is_month_end.all():
        return True
    if np.gcd.reduce(steps) == steps.min():  # every four weeks, say
        return False
    return len(np.unique(moments.astype("M8[M]"))) == len(steps) + 1


def _years(ticks: Array) -> pd.Index:
    return pd.Index(ticks + 1970, name="year")


def _periods(name: str, freq: str) -> Callable[[Array], pd.Index]:
    return lambda ticks: pd.PeriodIndex.from_ordinals(ticks, freq=freq, name=name)


def _clock(name: str, unit: int) -> Callable[[Array], pd.Index]:
    return lambda ticks: _datetimes((ticks * unit).astype("M8[s]"), name)


def _datetimes(values: Array, name: str) -> pd.Index:
    return pd.DatetimeIndex(values.astype("M8[us]"), name=name, freq="infer")


def arranged(
    table: pd.DataFrame, times: Timeline, cells: Cells, repeated: str | None, max_gaps: int | None
) -> pd.DataFrame:
    """Put the rows in order of time, with a row of NaN for each period that is skipped."""
    places, lines = times.places, list(cells)
    distinct, first = np.unique(places, return_index=True)
    if len(distinct) < len(places) and repeated is None:
        again = np.setdiff1d(np.arange(len(places)), first)[0]
        line, earlier = lines[again], lines[np.argmax(places == places[again])]
        raise ValueError(
            f"Line {line} repeats the time {cells[line]!r} of line {earlier}. Correct it, or "
            f"pass repeated='first', 'last', 'sum' or 'mean', {NO_TIMES}."
        )
    gaps = int(distinct[-1]) + 1 - len(distinct)
    limit = max(GAPS_ANYWAY, GAPS_A_ROW * len(distinct)) if max_gaps is None else max_gaps
    if gaps:
        steps = np.diff(distinct)
        widest = steps.argmax()
        lone = widest if widest < len(distinct) / 2 - 1 else widest + 1
        stray = steps.max() - 1 > gaps / 2
        line = lines[first[lone if stray else steps.argmin() + 1]]
        if gaps > limit:
            raise ValueError(
                f"Line {line} has the time {cells[line]!r}, and an even step through it leaves "
                f"{gaps:,} gaps, past the limit of {limit:,}. Is it mistyped? Correct it, or "
                f"pass max_gaps={gaps}, {NO_TIMES}."
            )
        sorted_already = len(set(np.sign(np.diff(places))) - {0}) == 1
        far = steps.max() > (max(12, len(distinct)) if sorted_already else 3 * np.median(steps))
        if max_gaps is None and stray and far and lone in (0, len(distinct) - 1):
            warnings.warn(
                f"Line {line} has the time {cells[line]!r}, which lies {steps.max()} steps from "
                f"any other. If it is not mistyped, pass max_gaps={gaps}.",
                stacklevel=3,
            )
        elif max_gaps is None and gaps > max(12, 2 * len(distinct)):
            warnings.warn(
                f"Line {line} has the time {cells[line]!r}, and an even step through it leaves "
                f"most periods as gaps. If it is not mistyped, pass max_gaps={gaps}.",
                stacklevel=3,
            )
    merged = table.groupby(places).agg(repeated or "first")
    if repeated == "sum":  # a total with a part missing is not known
        merged = merged.mask(table.isna().groupby(places).any())
    everywhere = np.arange(distinct[-1] + 1)
    return merged.reindex(everywhere).set_axis(times.labels(everywhere))
