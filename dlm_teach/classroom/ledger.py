"""Set our results beside the numbers printed in the sources, which are data in printed/.

An example's TOML file has ``title``, ``source``, ``chapter``, an optional ``note`` on settings,
and a table ``[values.KEY]`` for each printed number or column::

    where = "Table 2.1"
    quantity = "Q"
    printed = "505 185 151"   # as text, which keeps the number of digits
    first = 1                 # optional: rows are t = 1, 2, ...; or labels = ["a", "b", "c"]
    tolerance = 0.1           # optional, with a reason; else half a unit in the last digit
    reason = "The book rounds as it goes."
    differs = [{ entry = 3, ours = 151.6, why = "..." }]   # counted from 1; optional `within`
"""

import html
import os
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..display.notebook import building_book, publish

PRINTED = Path(__file__).parent / "printed"


class Row(NamedTuple):
    """One printed numeral. The first seven fields are the columns of ledger.csv."""

    example: str
    where: str
    quantity: str
    printed: str
    computed: float
    verdict: str
    chapter: int
    key: str
    why: str
    expected: bool  # it agrees, or differs by just what is on record

    @property
    def id(self) -> str:
        """The example's id. One that two chapters share has a second file, 'id.part.toml'."""
        return self.example.partition(".")[0]


class LedgerError(AssertionError):
    """A result has left its printed or pinned value."""


def example_names() -> list[str]:
    return sorted(path.stem for path in PRINTED.glob("*.toml"))


def printed_values(example: str) -> dict[str, Any]:
    """Return an example's file."""
    if example not in example_names():
        raise ValueError(f"The ledger has no example {example!r}. Choose from {example_names()}.")
    return tomllib.loads((PRINTED / f"{example}.toml").read_text(encoding="utf-8"))


def rows_for(example: str, computed: dict[str, Any]) -> list[Row]:
    """Judge computed values against the printed ones."""
    record, rows = printed_values(example), []
    for key, values in computed.items():
        if key not in record["values"]:
            raise ValueError(f"{example} has no {key!r}. Choose from {list(record['values'])}.")
        entry, ours = record["values"][key], np.ravel(np.asarray(values, float)).tolist()
        numerals = entry["printed"].split()
        if len(ours) != len(numerals):  # a student may have changed the series
            ours = [np.nan] * len(numerals)
        known = {difference["entry"]: difference for difference in entry.get("differs", [])}
        for i, (numeral, value) in enumerate(zip(numerals, ours, strict=True)):
            last_digit = 10.0 ** int(Decimal(numeral).as_tuple().exponent)
            agrees = abs(value - float(numeral)) <= entry.get("tolerance", last_digit / 2) * (
                1 + 1e-9
            )
            why, expected = entry.get("reason", ""), agrees
            if pinned := known.get(i + 1):
                within = pinned.get("within", 1e-4 * abs(pinned["ours"]))
                expected = not agrees and abs(value - pinned["ours"]) <= within
                why = pinned["why"]
            verdict = "agrees" if agrees else "differs"
            described = (example, entry["where"], _quantity(entry, i), numeral, value, verdict)
            rows.append(Row(*described, record["chapter"], key, why, expected))
    return rows


def _quantity(entry: dict[str, Any], i: int) -> str:
    if "labels" in entry:
        return f"{entry['quantity']}, {entry['labels'][i]}"
    if "first" in entry:
        return f"{entry['quantity']}, t = {entry['first'] + i}"
    return entry["quantity"] + f", entry {i + 1}" * (" " in entry["printed"])


def compare(example: str, **computed: Any) -> None:
    """Show computed values beside an example's printed ones, each under its key.

    In the build and the tests a surprise is an error. A student who has changed a setting
    only sees that the result differs.

    >>> compare("wh-02-kurit", limit=0.2)
    {...1 of 1 printed numbers agree with ours...
    """
    rows = rows_for(example, computed)
    surprises = [row for row in rows if not row.expected]
    if surprises and (building_book() or os.environ.get("DLM_TEACH_STRICT")):
        listed = [f"{r.quantity}: printed {r.printed}, now {r.computed:.8g}" for r in surprises]
        raise LedgerError(f"{example} has left its record. " + "; ".join(listed))
    differing = sum(row.verdict == "differs" for row in rows)
    places = ", ".join(dict.fromkeys(row.where for row in rows))
    summary = f"{printed_values(example)['source']}, {places}: "
    summary += f"{len(rows) - differing} of {len(rows)} printed numbers agree with ours"
    if surprises:
        summary += ". With these settings the result is no longer the book's"
    page = f'<details class="dlm-ledger"><summary>{html.escape(summary)}</summary>'
    page += f"{rows_html(rows)}</details>"
    records = {"dlm_ledger": [list(row) for row in rows]} if building_book() else {}
    publish({"text/html": page, "text/plain": summary}, records)


def rows_html(rows: list[Row]) -> str:
    """Return the notes on these rows, and a table of them with any differences first."""
    notes = [printed_values(rows[0].example).get("note", "")]
    for why in dict.fromkeys(row.why for row in rows if row.why and row.expected):
        about = [row for row in rows if row.why == why]
        differing = "; ".join(row.quantity for row in about if row.verdict == "differs")
        notes.append(
            f"Differs from the text as we have it ({differing}). {why}" if differing else why
        )
    lines = ["<tr><th>Quantity</th><th>Printed</th><th>Computed</th><th></th></tr>"]
    for row in sorted(rows, key=lambda row: row.verdict == "agrees"):
        digits = max(0, 1 - int(Decimal(row.printed).as_tuple().exponent))
        cells = [
            row.quantity,
            row.printed,
            f"{round(row.computed, digits) + 0.0:.{digits}f}",
            row.verdict,
        ]
        lines.append("<tr>" + "".join(f"<td>{html.escape(text)}</td>" for text in cells) + "</tr>")
    paragraphs = "".join(f"<p>{html.escape(note)}</p>" for note in notes if note)
    return f"{paragraphs}<table>{''.join(lines)}</table>"
