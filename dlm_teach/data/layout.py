"""Where the table stands among a file's titles, units, totals and notes."""

import re
import warnings
from typing import NamedTuple

from .cells import Row, is_value
from .numerals import Cells, is_missing
from .time_column import role_of

SAMPLE = 300  # rows that show which columns hold values
TOTAL = re.compile(
    r"(grand |sub)?(totals?|totale|totaal|sum|summe|suma|somme|gesamt|average|mean)\b.{0,12}", re.I
)
NOTE = re.compile(r"(sources?|notes?|quelle|fuente)\b|[*©]|# |\S+ \S+ \S+ ", re.I)
BROKEN = re.compile(r"#[A-Z/0]+[!?]|[+-]?[Ii]nf(inity)?|(about|approx\.?|ca?\.|[<>~]) ?[\d.,]+")
UNITS = re.compile(
    r"[(\[].*[)\]]|in .*|units?|[%$£€]|k?g|k?m|k?Wh?|°[CF]|EUR|USD|GBP|date|[yYmMdD/.-]{4,}|"
)


class Table(NamedTuple):
    columns: dict[str, Cells]
    unnamed: set[str]  # columns whose names we made up
    short: dict[int, int]  # lines that stop early, and the cells that each has


def find_table(rows: list[Row], header: int | None) -> Table:
    """Return the columns under the header, which is on line ``header`` or is looked for."""
    below = [row for row in rows if row.line > (header or 0)]
    valued = _valued_columns(below[:SAMPLE]) or _valued_columns(below[-2:])
    if not valued:
        raise ValueError(
            "No column of numbers was found. If the file has one, name its separator with sep= "
            "and the line of its column names with header=."
        )
    if header is None:
        names, body = _split_at_header(rows, valued)
    else:
        names, body = next((row for row in rows if row.line == header), None), below
        if names is None and header:
            raise ValueError(f"header is {header}, but that line is empty. Count lines from 1.")
    body = [row for row in body if names is None or row.cells != names.cells]
    if not body:
        raise ValueError("There are no rows under the header. Save the file again.")
    while len(body) > 1 and _is_footer(body[-1], body[0], valued):
        body.pop()
    width = len(names.cells) if names else max(len(row.cells) for row in body)
    for line, cells in body:
        if any(cells[width:]):
            raise ValueError(
                f"Line {line} has {len(cells)} cells, but the header has {width}. Put quotes "
                "round a number that holds a comma, or pass sep= or header=."
            )
    columns: dict[str, Cells] = {}
    unnamed = set()
    for j, given in enumerate(names.cells if names else [""] * width):
        column = {line: cells[j] if j < len(cells) else "" for line, cells in body}
        name = stem = str(given).removeprefix("'") or f"column {j + 1}"
        copy = 1
        while name in columns:
            copy += 1
            name = f"{stem} {copy}"
        if given or any(column.values()):
            columns[name] = column
            unnamed |= set() if given else {name}
    return Table(columns, unnamed, {line: len(c) for line, c in body if len(c) < width})


def _valued_columns(rows: list[Row]) -> list[int]:
    values: dict[int, list[bool]] = {}
    for row in rows:
        for j, cell in enumerate(row.cells):
            if not is_missing(cell) and (values.get(j) or is_value(cell)):
                values.setdefault(j, []).append(is_value(cell))
    most = max(map(sum, values.values()), default=0)
    return sorted(j for j, found in values.items() if sum(found) >= max(len(found) / 2, most / 4))


def _tally(row: Row, valued: list[int]) -> tuple[int, int]:
    """Count the values and the words that a row has in the columns that hold values."""
    cells = [row.cells[j] for j in valued if j < len(row.cells) and not is_missing(row.cells[j])]
    values = sum(map(is_value, cells))
    return values, len(cells) - values


def _split_at_header(rows: list[Row], valued: list[int]) -> tuple[Row | None, list[Row]]:
    """Take the best row of names above the first sound row of values; all after it is data."""
    tallies = [_tally(row, valued) for row in rows[:SAMPLE]]
    enough = min(2, len(valued))
    sound = (i for i, (values, words) in enumerate(tallies) if values >= enough and not words)
    first = next(sound, len(tallies) - 1)

    def merit(i: int) -> tuple[int, bool, bool]:
        cells = rows[i].cells
        names = {cells[j] for j in valued if j < len(cells)} - {""}
        return len(names), any(map(role_of, cells)), not all(map(UNITS.fullmatch, cells))

    def could_name(i: int) -> bool:  # a name may be a number, as in "month, 2019, 2020"
        values, words = tallies[i]
        leading = rows[i].cells[min(valued[0], len(rows[i].cells) - 1)]
        wide = words > 1 or (len(rows[i].cells) > valued[-1] and values + words >= len(valued) - 1)
        return wide and words > 0 and not is_value(leading) and not BROKEN.fullmatch(leading)

    above = [i for i in range(first) if could_name(i)]
    above = [i for i in above if not tallies[i][0] or merit(i)[1]] or above
    if not above and role_of(rows[first].cells[0]):  # every other name is a number
        return rows[first], rows[first + 1 :]
    if not above:
        return None, rows[next(i for i in range(first + 1) if i == first or not tallies[i][1]) :]
    best = max(above[::-1], key=merit)
    adjoins = best - 1 in above and rows[best - 1].line == rows[best].line - 1
    title = adjoins and len(valued) == 1 and " " in rows[best - 1].cells[0]
    if adjoins and not title and merit(best - 1) == merit(best):
        warnings.warn(
            f"The column names were taken from line {rows[best].line}. If they are on the line "
            f"above, pass header={rows[best - 1].line}.",
            stacklevel=4,
        )
    start = best + 1
    while start < first and not tallies[start][0] and _is_units(rows[start], tallies[start][1]):
        start += 1
    return rows[best], rows[start:]


def _is_units(row: Row, words: int) -> bool:
    return set(row.cells) <= {"", "-"} or (words > 0 and not any(map(BROKEN.fullmatch, row.cells)))


def _is_footer(row: Row, first: Row, valued: list[int]) -> bool:
    filled = [cell for cell in row.cells if cell]
    if TOTAL.fullmatch(filled[0]) and filled[0] not in first.cells:
        return True
    if any(map(is_value, filled[:1])) or all(map(is_missing, filled)):
        return False
    if row.cells[0] and 0 not in valued and _tally(row, valued)[0]:  # a label, then values
        return False
    lone = len(filled) == 1 and len(valued) > 1 and not re.search(r"\d", filled[0])
    return lone or bool(NOTE.match(filled[0]))
