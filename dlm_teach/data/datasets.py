"""The series that the book uses. Each is a CSV file with a TOML file of credits beside it."""

import difflib
import tomllib
from pathlib import Path

import pandas as pd

__all__ = ["about", "load", "names"]

FOLDER = Path(__file__).parent / "series"
PERIODS = {"month": "M", "quarter": "Q"}


def names() -> list[str]:
    """List the data sets.

    >>> "kurit" in dlm.datasets.names()
    True
    """
    return sorted(path.stem for path in FOLDER.glob("*.csv"))


def about(name: str) -> dict[str, str]:
    """Return a data set's title, units, source, credit, known terms and any note.

    >>> dlm.datasets.about("kurit")["units"]
    'units a month'
    """
    if name not in names():
        close = difflib.get_close_matches(str(name), names(), 1)
        guess = f" Did you mean {close[0]!r}?" if close else ""
        raise ValueError(f"No data set has the name {name!r}.{guess} See dlm.datasets.names().")
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def load(name: str) -> pd.DataFrame:
    """Return a data set, indexed by time. Its ``attrs`` hold what ``about`` returns.

    >>> dlm.datasets.load("milk").loc[1970].to_dict()
    {'milk': 117.0, 'cows': 12.0}
    """
    credits = about(name)
    frame = pd.read_csv(FOLDER / f"{name}.csv", index_col=0)
    if frame.index.name in PERIODS:
        frame.index = pd.PeriodIndex(frame.index, freq=PERIODS[frame.index.name])
    frame.attrs.update(credits)
    return frame
