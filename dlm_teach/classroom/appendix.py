"""The appendix pages that the build writes from what the code really holds."""

import csv
from pathlib import Path

from ..data import datasets
from .api import api_page
from .ledger import Row, printed_values, rows_html
from .paths import chapter_paths


def write_pages(folder: Path, rows: list[Row]) -> None:
    """Add the generated part to the end of each page that has one."""
    for name, text in [("ledger", _ledger(rows)), ("data", _data()), ("api", api_page())]:
        with (folder / f"{name}.md").open("a", encoding="utf-8") as page:
            page.write(f"\n{text}\n")


def write_ledger_csv(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(Row._fields[:7])
        writer.writerows((row.id, *row[1:4], f"{row.computed:.10g}", *row[5:7]) for row in rows)


def totals(rows: list[Row]) -> str:
    agree, examples = sum(row.verdict == "agrees" for row in rows), {row.id for row in rows}
    return (
        f"The ledger holds {len(rows)} printed numbers from {len(examples)} examples: "
        f"{agree} agree and {len(rows) - agree} differ."
    )


def _ledger(rows: list[Row]) -> str:
    parts = [f"**{totals(rows)}**"]
    for example in dict.fromkeys(row.example for row in rows):
        record, own = printed_values(example), [row for row in rows if row.example == example]
        chapter = record["chapter"]
        differing = [row for row in own if row.verdict == "differs"]
        parts += [
            f"## {record['title']}",
            f"{record['source']}; `{own[0].id}`; reproduced in "
            f"[chapter {chapter}](../chapters/{chapter_paths()[chapter].name}). "
            f"{len(own) - len(differing)} of {len(own)} agree. {record.get('note', '')}",
            "\n".join(
                f"- **{row.quantity}** ({row.where}): printed {row.printed}, computed "
                f"{row.computed:.6g}. {row.why}"
                for row in differing
            ),
            '<details class="dlm-ledger"><summary>Every number</summary>'
            f"{rows_html(own)}</details>",
        ]
    return "\n\n".join(parts)


def _data() -> str:
    parts = []
    for name in datasets.names():
        frame = datasets.load(name)
        about, columns = frame.attrs, ", ".join(f"`{column}`" for column in frame)
        parts.append(
            f"## {name}\n\n{about['title']}: {len(frame)} rows, {frame.index[0]} to "
            f"{frame.index[-1]}. {about.get('note', '')}\n\n"
            f"- Columns: {columns}. Units: {about['units']}.\n"
            f"- Source: {about['source']}.\n- Credit: {about['credit']}\n- Terms: {about['terms']}"
        )
    return "\n\n".join(parts)
