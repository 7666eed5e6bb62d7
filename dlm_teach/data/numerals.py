"""Numbers as people write them: 1,234.5 and 1.234,5 and (12) and 7%."""

import math
import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "n.a", "#n/a", "#na", "<na>", "nan", "null", "none", "missing"]
    + ["-", "--", "–", "—", ".", "..", "...", "…", ":", "?", r"\n", "n/d", "n.d.", "k.a.", "#nv"]
)
UNIT = re.compile(r"%|(?:US|[RAC])?\$|[£€¥₹₩₽]|\b(?:EUR|USD|GBP|CHF|kr|zł|Kč)\b\.?")
PLAIN = str.maketrans("−–’．，", "--'.,")
SHAPES = {
    point: re.compile(
        rf"[+-]?(?=[{point}]?\d)(?:\d*|[1-9]\d{{0,2}}([{other}' ])(?:\d{{2,3}}\1)*\d{{3}})"
        rf"(?:[{point}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for point, other in [(".", ","), (",", ".")]
}

Cells = Mapping[int, str]  # one column's text, by line


class Exact(str):
    """A number that a workbook stored as one, so that its point is surely a decimal point."""


class Numeral(NamedTuple):
    values: dict[str, float]  # under each decimal mark that makes sense of it
    unit: str


def numeral(cell: str) -> Numeral:
    """Read a cell with a decimal point and with a decimal comma."""
    if isinstance(cell, Exact):
        return Numeral(dict.fromkeys(".,", float(cell)), "")
    unit = UNIT.search(cell)
    text = UNIT.sub("", cell, count=1) if unit else cell
    text = re.sub(r"^([+-]) +", r"\1", text.translate(PLAIN).strip().removeprefix("'"))
    if owed := re.fullmatch(r"\((.+)\)|(.+)-", text):  # as accountants write negatives
        text = "-" + (owed[1] or owed[2]).strip()
    values = {}
    for point, shape in SHAPES.items():
        if found := shape.fullmatch(text):
            value = float(text.replace(found[1] or " ", "").replace(point, "."))
            if math.isfinite(value):
                values[point] = value / 100 if unit and unit[0] == "%" else value
    return Numeral(values, unit[0] if unit else "")


def is_number(cell: str) -> bool:
    return bool(numeral(cell).values)


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def read_numbers(
    columns: Mapping[str, Cells], decimal: str | None, sep: str
) -> dict[str, list[float]]:
    """Read columns, each with the decimal mark that it or else the rest of the file shows."""
    read = {
        name: {line: numeral(cell) for line, cell in cells.items() if not is_missing(cell)}
        for name, cells in columns.items()
    }
    shown = {name: _marks_shown(numerals.values()) for name, numerals in read.items()}
    in_file = {mark for marks in shown.values() for mark in marks}
    result = {}
    for name, numerals in read.items():
        cells, own = columns[name], shown[name]
        mark = decimal or (max(".,", key=own.count) if own else None)
        mark = mark or (min(in_file) if len(in_file) == 1 else _guess(name, cells, numerals, sep))
        _check(name, cells, numerals, mark)
        result[name] = [numerals[k].values[mark] if k in numerals else math.nan for k in cells]
    return result


def _marks_shown(numerals: Collection[Numeral]) -> list[str]:
    return [mark for values, _ in numerals if len(values) == 1 for mark in values]


def _guess(name: str, cells: Cells, numerals: Mapping[int, Numeral], sep: str) -> str:
    """Settle a column in which every mark has just three digits after it, or refuse to."""
    both = {line: n.values for line, n in numerals.items() if n.values}
    doubtful = [line for line, values in both.items() if values["."] != values[","]]
    if not doubtful:
        return "."
    plain = [abs(v["."]) for v in both.values() if v["."] == v[","] and v["."]]
    small = max(min(map(abs, both[line].values())) for line in doubtful)
    thousands = bool(plain) and min(plain) > 10 * small  # as in 980 beside 1,020
    line = next((line for line in doubtful if "," in cells[line]), doubtful[0])
    if "," in cells[line]:
        if sep == "," and thousands:
            return "."
    elif thousands == (sep == ";"):
        return "," if thousands else "."
    one, two = (f"{both[line][mark]:.10g}" for mark in ".,")
    raise ValueError(
        f"Line {line} has {cells[line]!r} under {name!r}, which could be {one} or {two}. "
        f"Pass decimal='.' for {one}, or decimal=',' for {two}."
    )


def _check(name: str, cells: Cells, numerals: Mapping[int, Numeral], mark: str) -> None:
    units = [unit for values, unit in numerals.values() if values and any(values.values())]
    usual = max(dict.fromkeys(units), key=units.count, default="")
    for line, (values, unit) in numerals.items():
        cell = cells[line]
        if not values:
            trouble = f"is not a number. Correct it, or pass missing=[{cell!r}] to make it a gap"
            if cell.startswith("="):
                trouble = "is a formula with no stored result. Open the workbook and save it"
        elif mark not in values:
            trouble = f"is no number with decimal={mark!r}. Use one decimal mark in a column"
        elif unit != usual and values[mark] and ("%" in (unit, usual) or (unit and usual)):
            trouble = "is not in the same units as the rest. Use one unit in a column"
        else:
            continue
        raise ValueError(f"Line {line} has {cell!r} under {name!r}, which {trouble}.")
