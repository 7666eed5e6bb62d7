"""Numbers as users give them, checked and laid out as (time, batch, ...) arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .cycle import Array, symmetric


@dataclass(frozen=True)
class Each:
    """Alternatives that are analysed side by side."""

    values: Any


@dataclass(frozen=True)
class OverTime:
    """A quantity with one value for each time."""

    values: Any


def each(values: Any) -> Each:
    """Run a batch: one analysis for each value, all in one pass.

    It wraps a discount, F, G, V, W, a prior moment or the series (a DataFrame counts as its
    columns). Several batches run in step. Results gain an axis after time.

    >>> model = dlm.polynomial(1, discount=dlm.each([0.7, 0.8, 0.9])) + dlm.noise(1)
    >>> dlm.filter(model, [1, 2, 4, 3], dlm.Prior(m=0, C=10)).m.shape
    (4, 3, 1)
    """
    if isinstance(values, pd.DataFrame):
        values = [column for _, column in values.items()]
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise ValueError(f"each() needs a list of alternatives, not {values!r}.")
    values = values if isinstance(values, np.ndarray) else list(values)
    if len(values) == 0:
        raise ValueError("each() got an empty list. Give it at least one value.")
    return Each(values)


def over_time(values: Any) -> OverTime:
    """Let F, G, V, W or a discount vary: row 0 belongs to the first observation.

    >>> model = dlm.DLM(F=1, G=1, V=dlm.over_time([1, 9]), W=0)
    >>> dlm.filter(model, [3, 5], dlm.Prior(m=0, C=1)).Q.round(1)
    array([2. , 9.5])
    """
    return OverTime(values)


@dataclass(frozen=True)
class Term:
    """An array whose first two axes are time and batch; an unused axis has length 1."""

    name: str
    values: Array
    timed: bool = False
    batched: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape[2:]

    def holding(self, values: Array) -> "Term":
        return replace(self, values=values)

    def plain(self) -> Array:
        """Return the values without their unused axes."""
        return self.values[slice(None) if self.timed else 0, slice(None) if self.batched else 0]

    def window(self, start: int, steps: int) -> Array:
        """Return the rows for ``steps`` times, or the single row of a constant."""
        if not self.timed:
            return self.values
        if len(self.values) < start + steps:
            raise ValueError(
                f"{self.name} has {len(self.values)} rows, but {start + steps} are needed. "
                "Give it one row for every time that is filtered or forecast."
            )
        return self.values[start : start + steps]


def numbers(value: Any, name: str) -> Array:
    """Copy ``value`` to floats. None, pd.NA and masked entries become NaN."""
    try:
        if isinstance(value, pd.Series | pd.DataFrame):
            value = value.to_numpy()
        if isinstance(value, np.ma.MaskedArray):
            return np.ma.filled(value.astype(float), np.nan)
        array = np.asarray(value)
        if array.dtype.kind == "O" and not any(isinstance(v, str) for v in array.flat):
            return np.where(pd.isna(array), np.nan, array).astype(float)
        if array.dtype.kind in "biuf":
            return array.astype(float)
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"{name} must hold real numbers, in rows of equal length. "
        "Convert text and dates first, and mark a gap with NaN or None."
    )


def as_term(value: Any, name: str, *, gaps: bool = False) -> Term:
    """Read a plain, ``each`` or ``over_time`` value."""
    if isinstance(value, Term):
        return value
    if isinstance(value, Each) and not all(np.isscalar(v) for v in value.values):
        members = [as_term(v, name, gaps=gaps) for v in value.values]
        if len({(m.values.shape, m.timed) for m in members}) > 1 or members[0].batched:
            raise ValueError(f"The values of each() for {name} must all have one shape.")
        return Term(name, np.concatenate([m.values for m in members], 1), members[0].timed, True)
    array = numbers(value.values if isinstance(value, Each | OverTime) else value, name)
    if np.isinf(array).any() or (not gaps and np.isnan(array).any()):
        where = np.argwhere(np.isinf(array) if gaps else ~np.isfinite(array))[0]
        row = f" in row {where[0] + 1}" if array.ndim else ""
        raise ValueError(f"{name} is infinite or missing{row}. Give a finite number there.")
    if array.size == 0 or (isinstance(value, OverTime) and array.ndim == 0):
        raise ValueError(f"{name} is empty. Give it at least one row.")
    if isinstance(value, Each):
        return Term(name, array[None], batched=True)
    if isinstance(value, OverTime):
        return Term(name, array[:, None], timed=True)
    return Term(name, array[None, None])


def as_mean(value: Any, name: str, size: int) -> Term:
    """Read a vector; a single number will do if it is 0 or there is one entry."""
    term = as_term(value, name)
    if term.shape == () and (size == 1 or not term.values.any()):
        return term.holding(term.values[..., None] * np.ones(size))
    if term.shape != (size,):
        raise ValueError(f"{name} has shape {term.shape}. Give {size} values, one for each state.")
    return term


def as_variance(value: Any, name: str, size: int | None = None) -> Term:
    """Read a variance: a number is that multiple of I, and a flat list is a diagonal."""
    term = as_term(value, name)
    size = size or (term.shape[0] if term.shape else 1)
    if term.shape not in [(), (size,), (size, size)]:
        raise ValueError(
            f"{name} has shape {term.shape}, which does not fit the model. "
            f"Give one number, {size} diagonal entries or a {size} x {size} matrix."
        )
    X = term.values
    if len(term.shape) < 2:
        X = X.reshape(*X.shape[:2], -1, 1) * np.eye(size)
    diagonal = np.diagonal(X, axis1=-2, axis2=-1)
    if (diagonal < 0).any():
        raise ValueError(f"{name} is a variance and holds {diagonal.min():g}. Make it 0 or more.")
    if len(term.shape) == 2 and size > 1:
        sd = np.sqrt(np.where(diagonal > 0, diagonal, diagonal.max() or 1.0))
        correlation = X / sd[..., :, None] / sd[..., None, :]
        if abs(correlation - correlation.mT).max() > 1e-8:
            raise ValueError(f"{name} is not symmetric. Make entry (i, j) equal entry (j, i).")
        if np.linalg.eigvalsh(correlation).min() < -1e-8:
            raise ValueError(
                f"{name} is not positive semi-definite: some combination has a negative "
                "variance. Make the entries off the diagonal smaller."
            )
    return term.holding(symmetric(X))


def as_discount(value: Any, name: str = "discount") -> Term:
    """Read a discount factor in (0, 1]."""
    term = as_term(value, name)
    if term.shape != ():
        raise ValueError(f"{name} must be one number. To compare several, use dlm.each([...]).")
    outside = term.values[(term.values <= 0) | (term.values > 1)]
    if outside.size:
        raise ValueError(
            f"{name} must be above 0 and at most 1, not {outside[0]:g}. "
            "Values from 0.8 to 1 are usual."
        )
    return term


def count(value: Any, name: str, least: int = 1) -> int:
    """Read a whole number."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def batch_size(terms: Iterable[Term | None]) -> int | None:
    """Return the common length of the batches, or None if there are none."""
    sizes = [(t.name, t.values.shape[1]) for t in terms if t is not None and t.batched]
    if len({size for _, size in sizes}) > 1:
        listed = ", ".join(f"{name} has {size}" for name, size in sizes)
        raise ValueError(
            f"Every each() must have the same length, but {listed}. "
            "For a grid, flatten it first, for instance with numpy.meshgrid."
        )
    return sizes[0][1] if sizes else None


def aligned(terms: Sequence[Term]) -> list[Term]:
    """Give terms the same time and batch axes, as far as the shortest reaches."""
    steps = min((len(t.values) for t in terms if t.timed), default=None)
    size = batch_size(terms)
    return [
        Term(
            t.name,
            np.broadcast_to(t.values[:steps], (steps or 1, size or 1, *t.shape)),
            steps is not None,
            size is not None,
        )
        for t in terms
    ]
