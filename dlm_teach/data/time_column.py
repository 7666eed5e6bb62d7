"""Which column, or which few columns together, say when each row was observed."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from .dates import MONTH_OF, is_date, plain, respelled
from .numerals import Cells, is_missing, is_number
from .timeline import NO_TIMES, PLAIN_NUMBER

ROLES = {
    "year": "year yr years jahr annee ano anno jaar rok fy год",
    "quarter": "quarter qtr quartal trimestre kwartaal",
    "month": "month monat mois mes mese maand месяц",
    "week": "week wk woche kw semaine semana settimana",
    "day": "day tag jour dia giorno dag",
    "date": "date dates datum fecha datetime timestamp ds дата yyyymm yyyymmdd",
    "count": "t time period periode periodo zeit obs step",
}
ROLE_OF = {plain(word): role for role, words in ROLES.items() for word in words.split()}


class TimeColumn(NamedTuple):
    cells: Cells
    names: list[str]  # of the columns that it uses up
    dated: bool


def role_of(name: str) -> str | None:
    """Say what part of a time a column's name stands for, if any."""
    words = re.findall(r"[^\W\d_]+", plain(name))
    words = [w for w in words if w not in ("fiscal", "calendar", "iso", "no", "number", "ending")]
    if "date" in words and len(words) == 2 and "to" not in words:
        return "date"
    return ROLE_OF.get(words[0]) if len(words) == 1 and not re.search(r"\d", name) else None


def find_time(
    columns: Mapping[str, Cells], unnamed: Collection[str], time: str | None
) -> TimeColumn | None:
    """Return the column named ``time``, or else the likeliest one, or None if there is none."""
    if time is not None:
        return _as_time(time, columns[time], serial=True)
    roles = {role_of(name): name for name in reversed(list(columns))}
    names = list(columns)
    for name, following in zip(names, [*names[1:], None], strict=True):
        cells = columns[name]
        if _share(cells, _is_spelt_date) >= 0.5:
            if following and _share(columns[following], re.compile(r"\d\d?:\d\d").match) > 0.8:
                joined = {line: f"{c} {columns[following][line]}" for line, c in cells.items()}
                return TimeColumn(joined, [name, following], True)
            return _as_time(name, cells)
    if "year" in roles and (split := _in_parts(columns, roles)):
        return split
    for name in sorted(names, key=lambda name: role_of(name) not in ("date", "year")):
        role, found, step = role_of(name), _as_time(name, columns[name]), _step(columns[name])
        if role in ("date", "year") and found.dated:
            return found
        years = found.dated and (step in (1, 5, 10) or found.cells != columns[name])
        leads = name == names[0] and (years or (name in unnamed and step == 1))
        if step and len(names) > 1 and (role or leads):
            return found
    for name, cells in columns.items():
        if (role_of(name) or name == names[0]) and _share(cells, _has_a_year) > 0.5:
            line, cell = next(iter(cells.items()))
            raise ValueError(
                f"Line {line} has {cell!r} under {name!r}, which is no date that can be read. "
                f"Write it like 2024-01-31, 2024-01 or 2024-Q1, {NO_TIMES}."
            )
    return None


def _as_time(name: str, cells: Cells, serial: bool = False) -> TimeColumn:
    role = role_of(name)
    cells = respelled(cells, serial or role in ("date", "day", "week", "month", "quarter"))
    spelt = _share(cells, _is_spelt_date)
    years = _share(cells, re.compile(r"(1[0-9]|2[01])\d\d").fullmatch)
    years *= role == "year" or _share(cells, lambda cell: "1600" < cell < "2200") > 0.8
    return TimeColumn(cells, [name], max(spelt, years) >= 0.5)


def _is_spelt_date(cell: str) -> bool:
    return is_date(cell) and not is_number(cell)


def _has_a_year(cell: str) -> bool:
    year = re.search(r"\b(1[89]|20)\d\d(?!\d)|^\d+[-/.]\d+[-/.]\d", cell)
    return bool(year) and not is_number(cell)


def _share(cells: Cells, test: Callable[[str], object]) -> float:
    texts = [cell for cell in cells.values() if not is_missing(cell)]
    sample = texts[:: len(texts) // 300 + 1]
    return sum(bool(test(cell)) for cell in sample) / max(len(sample), 1)


def _step(cells: Cells) -> float:
    """Return the step by which numbers mostly go, as times do, or 0 if they look like data."""
    texts = (cell for cell in cells.values() if re.fullmatch(PLAIN_NUMBER, cell))
    x = np.array([float(text.replace(",", ".")) for text in texts])
    steps = np.diff(x)
    if len(x) < 0.8 * len(cells) or not steps.size or len(np.unique(x)) < 0.7 * len(x):
        return 0
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    return abs(usual) if np.isclose(steps, usual, rtol=0.15).mean() >= 0.5 else 0


def _in_parts(columns: Mapping[str, Cells], roles: Mapping[Any, str]) -> TimeColumn | None:
    """Join a column of years to columns of quarters, of weeks, or of months and perhaps days."""
    for name, cells in columns.items():
        if _share(cells, lambda cell: plain(cell).rstrip(".") in MONTH_OF) > 0.5:
            roles = {**roles, "month": name}
        elif _share(cells, re.compile(r"[Qq][1-4]").fullmatch) > 0.5:
            roles = {**roles, "quarter": name}
    choices = {("month", "day"): "", ("week",): "W", ("month",): "", ("quarter",): "Q"}
    for parts, letter in choices.items():
        if all(part in roles for part in parts):
            names, year, joined = [roles[part] for part in ("year", *parts)], "", {}
            for line, cell in columns[names[0]].items():
                year = cell.removesuffix(".0") or year  # often written once, beside January
                rest = [columns[name][line].removesuffix(".0") for name in names[1:]]
                joined[line] = f"{year} {letter * rest[0].isdecimal()}{' '.join(rest)}"
            return TimeColumn(joined, names, True)
    return None
