"""A text file or a workbook as numbered rows of text cells."""

import codecs
import csv
import datetime
import io
import itertools
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from .dates import is_date
from .numerals import Exact, is_number

MAX_BYTES = 20_000_000  # of a file; a workbook may unpack to five times as much
MAX_CELLS = 10_000_000  # of a sheet, counting the empty ones between
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What text in another Windows code page looks like when it is read as Western European.
NOT_WESTERN = {
    "cp1251": r"[^\x00-\x7f\xa0–—]{3}",
    "cp1250": r"[A-Za-z][¿¹¯¾]|[³¥£][a-z]|\ufffd",
}
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(
    path: Path, encoding: str | None, sep: str | None, sheet: str | None, decimal: str | None
) -> tuple[list[Row], str]:
    """Return the rows that hold anything, and the separator ("" if there is none)."""
    if not path.exists() or path.is_dir():
        raise ValueError(f"There is no such file. Check the path, which starts from {Path.cwd()}.")
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    _check_size(len(data), MAX_BYTES)
    if data.startswith(b"PK\x03\x04"):
        return _sheet_rows(data, sheet), ""
    text = _decode(data, encoding)
    if "\x00" in text or text.startswith("%PDF"):
        raise ValueError("This is not a text file or an xlsx workbook. Save it as CSV or xlsx.")
    lines = re.split(r"\r\r\n|\r\n|\r|\n", text.translate(INVISIBLE))
    lines = ["" if line.startswith("```") else line for line in lines]  # pasted from a page
    if told := re.fullmatch(r'"?sep=(.)"?', lines[0], re.I):
        sep, lines[0] = sep or told[1], ""
    if sep is None:
        sep = _separator(list(itertools.islice(filter(str.strip, lines), 300)), decimal)
    return _split(lines, sep), sep


def _check_size(size: int, limit: int, unit: str = "bytes") -> None:
    if size > limit:
        raise ValueError(
            f"It holds more than the limit of {limit:,} {unit}. "
            "Save only the rows and columns that you need."
        )


def _decode(data: bytes, encoding: str | None) -> str:
    encoding = encoding or next((name for m, name in MARKS.items() if data.startswith(m)), None)
    zeros = [data[start:400:2].count(0) for start in (0, 1)]
    if encoding is None and max(zeros) > len(data[:400]) / 4:  # UTF-16 with no mark
        encoding = "utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if encoding is not None:
            raise ValueError(
                f"It cannot be read as {encoding}. Save it as UTF-8, or name its encoding=."
            ) from None
    text = data.decode("cp1252", "replace")
    for page, sign in NOT_WESTERN.items():
        if "\x00" not in text and (odd := re.search(sign, text)):
            line = text.count("\n", 0, odd.start()) + 1
            warnings.warn(
                f"Line {line} is not UTF-8, and was read in the Windows code page {page}. If the "
                "column names look wrong, pass encoding=, such as 'cp1253' or 'cp932'.",
                stacklevel=4,
            )
            return data.decode(page, "replace")
    return text


def _split(lines: list[str], sep: str) -> list[Row]:
    # A lone "" is how a table of one column writes an empty cell.
    fed = (("NA" if line == '""' else line.strip(" ")) + "\n" for line in lines)
    reader = csv.reader(fed, delimiter=sep or "\x1f", skipinitialspace=True)
    rows, start = [], 1
    try:
        for cells in reader:
            swallowed = lines[start : reader.line_num]
            if any(is_value(line.split(sep or None)[0]) for line in swallowed[:-1] if line.strip()):
                raise csv.Error
            rows.append(Row(start, [_tidy(cell) for cell in cells]))
            start = reader.line_num + 1
    except csv.Error:
        raise ValueError(f'Line {start} opens a quotation mark (") that is not closed.') from None
    return [row for row in rows if any(row.cells)]


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _tidy(cell: str) -> str:
    return " ".join(cell.split())


def _separator(lines: list[str], decimal: str | None) -> str:
    """Choose the separator that lays bare the most numbers and dates."""

    def values(sep: str) -> int:
        rows = (next(csv.reader([line[:20_000]], delimiter=sep or "\x1f")) for line in lines)
        cells = (_tidy(cell).strip('"') for row in rows for cell in row)
        return sum(map(is_value, cells))

    present = [sep for sep in "\t;|," if any(sep in line for line in lines)]
    best = max([*present, ""], key=values)
    if best != ",":
        return best
    # One column of numbers such as 12,5 also splits at its commas.
    start = next((i for i, line in enumerate(lines) if is_number(line.strip())), len(lines))
    body = [line.strip() for line in lines[start:]]
    if sum(map(is_number, body)) <= len(body) / 2:
        return ","
    firsts = [line.partition(",")[0] for line in body]
    counting = all(map(str.isdecimal, firsts)) and all(
        abs(int(a) - int(b)) == 1 for a, b in itertools.pairwise(firsts)
    )
    if start and "," in re.sub('"[^"]*"', "", lines[start - 1]):
        return ","
    if decimal or (start and not (counting and len(firsts[0]) == 4)):
        return ""
    if counting:
        return ","
    raise ValueError(
        f"Line 1 holds {body[0]!r}, which could be one number or two. "
        "Pass sep=',' for two columns, or decimal=',' for one."
    )


def _sheet_rows(data: bytes, sheet: str | None) -> list[Row]:
    import openpyxl

    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except zipfile.BadZipFile:
        size = 0
    _check_size(size, 5 * MAX_BYTES, "bytes unpacked")
    try:
        with warnings.catch_warnings():  # about styles and extensions, which do not matter here
            warnings.simplefilter("ignore")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                for only in (True, False)
            )
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise ValueError("This is not a whole xlsx workbook. Save it as CSV or xlsx.") from error
    if sheet is not None and sheet not in values.sheetnames:
        raise ValueError(f"There is no sheet {sheet!r}. Choose from {values.sheetnames}.")
    visible = [page.title for page in values.worksheets if page.sheet_state == "visible"]
    pages = {n: _page_rows(values[n], formulas[n]) for n in (visible if sheet is None else [sheet])}
    sizes = {n: sum(any(map(is_number, row.cells)) for row in rows) for n, rows in pages.items()}
    tables = [name for name in pages if sizes[name] > 2] or sorted(pages, key=lambda n: -sizes[n])
    if len(tables) > 1 and sizes[tables[1]] > 2:
        warnings.warn(f"Read the first of the sheets {tables}. Choose with sheet=.", stacklevel=4)
    return pages[tables[0]] if tables else []


def _page_rows(values: Any, formulas: Any) -> list[Row]:
    rows, size = [], 0
    for page in (values, formulas):
        page.reset_dimensions()  # some programs state them wrongly
    for line, pair in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        size += len(pair[0]) + 1
        _check_size(size, MAX_CELLS, "cells")
        cells = [_text(*both) for both in zip(*pair, strict=True)]
        if any(cells):
            rows.append(Row(line, cells))
    width = max((len(row.cells) for row in rows), default=0)
    _check_size(width * len(rows), MAX_CELLS, "cells")
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _text(cell: Any, written: Any) -> str:
    value = cell.value
    if value is None:  # a formula that was never worked out is not a gap
        unworked = written.data_type == "f" and cell.data_type != "str"
        return str(written.value) if unworked else ""
    if isinstance(value, datetime.datetime):  # stored as a fraction of a day, so a little off
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(value)
    return _tidy(str(value).translate(INVISIBLE))
