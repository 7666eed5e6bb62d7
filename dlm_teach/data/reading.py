"""Read a series from a CSV, TSV or xlsx file, as people really save them."""

import itertools
import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ..core.terms import count
from .cells import Row, read_rows
from .dates import is_date
from .layout import Table, find_table
from .numerals import Cells, is_missing, is_number, read_numbers
from .time_column import find_time
from .timeline import arranged, dated, numbered

__all__ = ["read_series"]


def read_series(
    path: str | os.PathLike[str],
    *,
    time: str | Literal[False] | None = None,
    columns: str | Sequence[str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    missing: Any = (),
    repeated: str | None = None,
    max_gaps: int | None = None,
    header: int | None = None,
    sep: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Return a file's numeric columns, oldest row first, with NaN for each skipped period.

    The index holds whole years, quarterly or monthly periods, or dates (for weeks, days,
    weekdays and anything shorter). With no time column it counts from 1. Titles, units, totals,
    notes and columns of text are left out. 12% is read as 0.12, and (12) as -12. A column of
    two-digit years is taken to end no more than ten years from now.

    Most files need no keyword. Where a file can be read in two ways, or holds something that
    cannot be read, the ValueError names the line and the keyword that settles it:

    - ``time``: the name of the time column, or False to take the rows in order.
    - ``columns``: the names of the columns to read.
    - ``dayfirst``: whether 01/02/2024 is in February.
    - ``decimal``: "." if 1,250 is over a thousand, "," if it is one and a quarter.
    - ``missing``: what else marks a gap, besides an empty cell, NA, n/a, - and the like.
    - ``repeated``: "first", "last", "sum" or "mean", for a time that has several rows.
    - ``max_gaps``: how many skipped periods may be filled in. The limit is otherwise 100, or
      three for each row if that is more, since one mistyped year can make millions.
    - ``header``: the line of the column names, counted from 1, or 0 if there is none.
    - ``sep``, ``encoding``, ``sheet``: the separator, a text file's encoding, a workbook's sheet.

    Files of more than 20 MB are refused.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mine.csv")
    ...     _ = path.write_text("Our shop\\nMonth;Sales\\nApr 2024;1.310,5\\nJan 2024;980\\n"
    ...                         "Feb 2024;1.020\\n")
    ...     dlm.read_series(path)
              Sales
    month
    2024-01   980.0
    2024-02  1020.0
    2024-03     NaN
    2024-04  1310.5
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be a file's name, such as 'mine.csv', not {path!r}.")
    _check_choice("dayfirst", dayfirst, [True, False])
    _check_choice("decimal", decimal, [".", ","])
    _check_choice("repeated", repeated, ["first", "last", "sum", "mean"])
    if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
        raise ValueError(f"sep must be one character, such as ';' or '\\t', not {sep!r}.")
    for name, value in [("header", header), ("max_gaps", max_gaps)]:
        count(0 if value is None else value, name, least=0)
    file = Path(path).expanduser()
    try:
        rows, sep = read_rows(file, encoding, sep, sheet, decimal)
        if not rows:
            raise ValueError("The file is empty. Save it again.")
        table = find_table(_with_gaps(rows, missing), header)
        wanted = [columns] if isinstance(columns, str) else columns
        for name in [*([] if wanted is None else wanted), *([time] if time else [])]:
            if name not in table.columns:
                raise ValueError(f"There is no column {name!r}. Choose from {list(table.columns)}.")
        when = None if time is False else find_time(table.columns, table.unnamed, time)
        chosen = _numeric(table, when.names if when else []) if wanted is None else list(wanted)
        values = read_numbers({name: table.columns[name] for name in chosen}, decimal, sep)
        _warn_of_short_lines(table, chosen)
        frame = pd.DataFrame(values, dtype=float)
        if when is None:
            _warn_of_blank_lines(table.columns[chosen[0]])
            return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="t"))
        times = dated(when.cells, dayfirst) if when.dated else numbered(when.cells)
        return arranged(frame, times, when.cells, repeated, max_gaps)
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None


def _check_choice(name: str, value: Any, choices: list[Any]) -> None:
    if value is not None and value not in choices:
        raise ValueError(f"{name} is {value!r}. Choose from {choices}.")


def _with_gaps(rows: list[Row], missing: Any) -> list[Row]:
    marks = {str(m).lower() for m in (missing if pd.api.types.is_list_like(missing) else [missing])}
    if not marks:
        return rows

    def marked(cell: str) -> bool:  # -999 also stands for -999.0
        return cell.lower() in marks or re.sub(r"[.,]0{1,2}$", "", cell) in marks

    return [Row(line, ["NA" if marked(cell) else cell for cell in cells]) for line, cells in rows]


def _numeric(table: Table, used: list[str]) -> list[str]:
    """Choose the columns that are mostly numbers; any other cell in them will be an error."""
    chosen, doubtful = [], []
    for position, (name, cells) in enumerate(table.columns.items()):
        texts = {line: cell for line, cell in cells.items() if not is_missing(cell)}
        row_numbers = [[str(i + start) for i in range(len(cells))] for start in (0, 1)]
        counter = used and name in table.unnamed and list(cells.values()) in row_numbers
        if name in used or (counter and position == 0) or not any(cells.values()):
            continue
        others = {line: cell for line, cell in texts.items() if not is_number(cell)}
        numeric = [c for c in others.values() if re.match(r"[-=<>~]?\d|=", c) and not is_date(c)]
        if len(others) <= len(texts) / 2:
            chosen.append(name)
        elif len(others) < len(texts) or len(numeric) > len(texts) / 2:
            doubtful.append(name)
    if not chosen:
        if not doubtful:
            raise ValueError("There is no column of numbers besides the time. Check sep= or time=.")
        return doubtful  # reading them says which cell is at fault
    for name in doubtful:
        cells = table.columns[name]
        line = next(line for line, c in cells.items() if not (is_number(c) or is_missing(c)))
        warnings.warn(
            f"The column {name!r} was left out as text: line {line} has {cells[line]!r}. Name the "
            "columns that you want with columns=, and any marks for gaps with missing=.",
            stacklevel=3,
        )
    return chosen


def _warn_of_short_lines(table: Table, chosen: list[str]) -> None:
    last = max(list(table.columns).index(name) for name in chosen)
    if lines := [line for line, cells in table.short.items() if cells <= last]:
        message = f"Line {lines[0]} stops short, and the cells that it lacks were read as gaps."
        warnings.warn(f"{message} Write NA in them if that is right.", stacklevel=3)


def _warn_of_blank_lines(cells: Cells) -> None:
    """With no dates, nothing shows whether a blank line stands for a period."""
    blank = [one + 1 for one, two in itertools.pairwise(cells) if two > one + 1]
    if 0 < len(blank) < len(cells) - 1:
        message = f"Line {blank[0]} is blank and was skipped."
        warnings.warn(f"{message} If it is a missing observation, write NA there.", stacklevel=3)
