"""Save a table of results so that a spreadsheet opens it as it was meant."""

import csv
import os
from typing import Any

import pandas as pd

from .numerals import is_number

__all__ = ["save_csv"]


def save_csv(table: pd.DataFrame | pd.Series, path: str | os.PathLike[str]) -> None:
    """Write a table, such as ``dlm.table(forecast)``, with its dates in the first column.

    The file is UTF-8 with the mark that Excel needs. A name that a spreadsheet would take for a
    formula or a number gets an apostrophe in front, which ``read_series`` takes off again.

    >>> import pathlib, tempfile
    >>> from dlm_teach.data.saving import save_csv
    >>> fit = dlm.filter(dlm.DLM(F=1, G=1, V=15099, W=1469), dlm.datasets.load("nile")["flow"])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "forecasts.csv")
    ...     save_csv(dlm.table(dlm.forecast(fit, 2)), path)
    ...     dlm.read_series(path).round()
              f        Q  lower   upper
    year
    1971  798.0  20600.0  562.0  1034.0
    1972  798.0  22069.0  554.0  1043.0
    """
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise ValueError(f"table is a {type(table).__name__}. Pass it through dlm.table() first.")
    frame = pd.DataFrame(table)
    index = frame.index.to_frame(index=False)
    for name, labels in index.items():
        if labels.dtype.kind not in "iuf":
            index[name] = labels.astype(str)
    names = ["t" if name is None else name for name in frame.index.names] + list(frame.columns)
    rows = zip(index.itertuples(index=False), frame.itertuples(index=False), strict=True)
    with open(os.path.expanduser(path), "w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow([_as_text(str(name)) for name in names])
        writer.writerows([_cell(value) for value in (*when, *values)] for when, values in rows)


def _as_text(text: str) -> str:
    live = text.lstrip().startswith(("=", "+", "-", "@", "'")) or text.startswith(("\t", "\r"))
    return f"'{text}" if live or is_number(text) else text


def _cell(value: Any) -> Any:
    if pd.isna(value):
        return ""
    return value if pd.api.types.is_number(value) else _as_text(str(value))
