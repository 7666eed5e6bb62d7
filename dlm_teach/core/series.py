"""Observations and their time labels."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .cycle import Array
from .terms import Each, Term, numbers


class Observations(NamedTuple):
    """A checked series."""

    y: Term  # (T, batch, q), with NaN in gaps
    index: pd.Index
    names: tuple[str, ...]  # of the q series
    labelled: bool  # the index is the user's own
    columns: bool  # y came as a table


def labels_of(values: Any, time: int = 0) -> pd.Index | None:
    """Return the user's own labels; pandas' default numbering does not count."""
    if not isinstance(values, pd.Series | pd.DataFrame):
        return None
    index = values.index
    unnamed = index.name is None and index.dtype.kind == "i"
    counts = any(index.equals(pd.RangeIndex(i, i + len(index))) for i in {0, time})
    return None if unnamed and counts else index


def observations(y: Any, series: int = 1, time: int = 0) -> Observations:
    """Check y. Without labels of its own it is numbered from ``time + 1``."""
    members = list(y.values) if isinstance(y, Each) else [y]
    arrays = [numbers(member, "y") for member in members]
    first, labels = arrays[0], labels_of(members[0], time)
    if any(array.shape != first.shape for array in arrays):
        raise ValueError("The series in each() differ in length. Pad the short ones with NaN.")
    if first.ndim == 0 or first.size == 0:
        raise ValueError("y is empty or a bare number. Give a list of one or more observations.")
    if first.ndim > 2 or first.size != len(first) * series:
        raise ValueError(
            f"y has shape {first.shape}, but the model's F is for {series} series. Pick one "
            "column, give F a column for each, or analyse them side by side with dlm.each()."
        )
    if labels is not None:
        check_spacing(labels)
        if any(not labels.equals(getattr(member, "index", labels)) for member in members[1:]):
            raise ValueError("The series in each() have different dates. Align them first.")
    index = pd.RangeIndex(time + 1, time + len(first) + 1, name="t") if labels is None else labels
    values = np.stack(arrays, 1).reshape(len(first), len(arrays), series)
    if np.isinf(values).any():
        label = index[np.argwhere(np.isinf(values))[0, 0]]
        raise ValueError(f"y is infinite at {label}. Correct it, or mark it as a gap with NaN.")
    if isinstance(y, pd.DataFrame):
        names = tuple(map(str, y.columns))
    else:
        name = y.name if isinstance(y, pd.Series) and y.name is not None else "y"
        names = (str(name),) if series == 1 else tuple(f"y{i + 1}" for i in range(series))
    term = Term("y", values, True, isinstance(y, Each))
    return Observations(term, index, names, labels is not None, first.ndim == 2)


def check_spacing(index: pd.Index) -> None:
    """Refuse dates that are out of order or skip a period: a season would slip a step."""
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or len(index) < 2:
        return
    steps = np.diff(index.asi8)
    if (steps <= 0).any():
        label = index[np.argmax(steps <= 0) + 1]
        raise ValueError(f"y's dates repeat or run backwards at {label}. Use y.sort_index().")
    remedy = "Insert the missing dates as gaps, for instance with y.resample(...).asfreq()."
    if isinstance(index, pd.PeriodIndex) and steps.min() != steps.max():
        raise ValueError(f"y skips a period after {index[np.argmax(steps)]}. {remedy}")
    if isinstance(index, pd.DatetimeIndex) and len(index) > 2 and _step(index) is None:
        message = f"y's dates are unevenly spaced, but each row counts as one step. {remedy}"
        warnings.warn(message, stacklevel=4)


def _step(index: pd.DatetimeIndex) -> Any:
    known = index.freq or (pd.DatetimeIndex(index, freq="infer").freq)
    months = np.unique(np.diff(index.year * 12 + index.month))
    if known is None and len(months) == 1 and months[0] > 0 and index.day.nunique() == 1:
        return pd.DateOffset(months=int(months[0]))
    return known


def future_index(index: pd.Index, steps: int, time: int) -> pd.Index:
    """Continue the labels; if they have no regular step, count on from ``time``."""
    ahead = np.arange(1, steps + 1)
    if isinstance(index, pd.PeriodIndex):
        stride = index.asi8[-1] - index.asi8[-2] if len(index) > 1 else index.freq.n
        ordinals = index.asi8[-1] + stride * ahead
        return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=index.name)
    if isinstance(index, pd.DatetimeIndex) and (step := _step(index)) is not None:
        return pd.date_range(index[-1], periods=steps + 1, freq=step, name=index.name)[1:]
    if index.dtype.kind in "iuf":
        values = index.to_numpy(dtype=float if index.dtype.kind == "f" else int)
        strides = np.diff(values) if len(index) > 1 else np.ones(1, int)
        if strides[0] != 0 and np.allclose(strides, strides[0]):
            return pd.Index(values[-1] + strides[0] * ahead, name=index.name)
    return pd.RangeIndex(time + 1, time + steps + 1, name="t")


def position(index: pd.Index, label: Any, what: str = "An intervention") -> int:
    """Return the row that a label names."""
    try:
        rows: Array = np.atleast_1d(np.arange(len(index))[index.get_loc(label)])
    except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
        rows = np.zeros(0, int)
    if len(rows) != 1:
        raise ValueError(
            f"{what} is set for {label!r}, which is not one of the times from {index[0]} to "
            f"{index[-1]}. Use a label from that range."
        )
    return int(rows[0])
