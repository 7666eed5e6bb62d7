"""Tell a student whether an answer is right and, if it is not, what probably went wrong."""

import copy
import inspect
import warnings
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.cycle import Array
from .exercise import Checked, Coding, find

_hints_given: Counter[str] = Counter()


class Feedback(NamedTuple):
    """A reply that shows itself at the end of a cell."""

    status: str  # correct, wrong, not attempted, by hand, hint or solution
    message: str

    def __bool__(self) -> bool:
        return self.status == "correct"

    def __repr__(self) -> str:
        return self.message

    def _repr_markdown_(self) -> str:
        return {"correct": "✓ ", "wrong": "✗ "}.get(self.status, "") + self.message


def check(exercise_id: str, answer: Any = ...) -> Feedback:
    """Check an answer. A wrong one, even one that raises an error, gets a sentence back.

    >>> from dlm_teach.classroom import check
    >>> check("02-one-month", ...)
    Not attempted yet. Replace the dots and run this cell again.
    """
    exercise = find(exercise_id)
    if not isinstance(exercise, Checked):
        return Feedback(
            "by hand", "This one has no single answer. Compare yours with the solution."
        )
    if answer is not ... and isinstance(exercise, Coding) and not callable(answer):
        return Feedback(
            "wrong", f"Hand over the function itself: `{exercise.variable}`, with no brackets."
        )
    try:
        given = ... if answer is ... else _results(exercise, answer)
    except (Exception, SystemExit) as error:
        detail = " ".join(str(error).replace("`", "'").split())[:160].rstrip(".")
        return Feedback("wrong", f"Your code stopped with `{type(error).__name__}: {detail}`.")
    if given is ... or _unfinished(given):
        return Feedback(
            "not attempted", "Not attempted yet. Replace the dots and run this cell again."
        )
    right = _results(
        exercise, exercise.solution if isinstance(exercise, Coding) else exercise.solution()
    )
    fault = _fault(exercise, given, right)
    if fault is None:
        return Feedback("correct", f"Correct. {inspect.cleandoc(exercise.praise)}")
    for mistake in exercise.mistakes:
        if _fault(exercise, given, _results(exercise, mistake.answer)) is None:
            return Feedback("wrong", inspect.cleandoc(mistake.message))
    return Feedback("wrong", fault)


def grade(exercise_id: str, answer: Any) -> None:
    """Fail unless the answer is right, as a marked test cell must.

    >>> from dlm_teach.classroom import grade
    >>> grade("02-one-month", ...)
    Traceback (most recent call last):
    AssertionError: Not attempted yet. Replace the dots and run this cell again.
    """
    if not (feedback := check(exercise_id, answer)):
        raise AssertionError(feedback.message)


def hint(exercise_id: str) -> Feedback:
    """Give the next hint; each says more than the last.

    >>> from dlm_teach.classroom import hint
    >>> hint("02-one-month").status
    'hint'
    """
    hints = find(exercise_id).hints
    rung = min(_hints_given[exercise_id], len(hints) - 1)
    _hints_given[exercise_id] += 1
    last = f' That is the last; `solution("{exercise_id}")` has the rest.' * (
        rung == len(hints) - 1
    )
    return Feedback(
        "hint", f"Hint {rung + 1} of {len(hints)}: {inspect.cleandoc(hints[rung])}{last}"
    )


def solution(exercise_id: str) -> Feedback:
    """Give the solution, with its reasoning.

    >>> from dlm_teach.classroom import solution
    >>> solution("02-one-month").status
    'solution'
    """
    return Feedback("solution", find(exercise_id).worked_solution)


def _results(exercise: Checked, answer: Any) -> list[Any]:
    if not isinstance(exercise, Coding):
        return [answer]
    order = list(inspect.signature(exercise.solution).parameters)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return [
            answer(*(copy.deepcopy(case[name]) for name in order if name in case))
            for case in exercise.cases
        ]


def _unfinished(value: Any) -> bool:
    return value is ... or (isinstance(value, list | tuple) and any(map(_unfinished, value)))


def _fault(exercise: Checked, given: list[Any], right: list[Any]) -> str | None:
    """Describe the first difference in one sentence, or return None if there is none."""
    for i, (ours, theirs) in enumerate(zip(right, given, strict=True)):
        fault = _difference(theirs, ours, exercise, "your answer")
        if fault and isinstance(exercise, Coding):
            simple = {k: v for k, v in exercise.cases[i].items() if isinstance(v, int | float)}
            inputs = ", ".join(f"{name} = {value:g}" for name, value in simple.items())
            return f"With {inputs or f'test case {i + 1}'}, {fault}."
        if fault:
            return f"{fault[0].upper()}{fault[1:]}."
    return None


def _difference(given: Any, right: Any, exercise: Checked, name: str) -> str | None:
    if given is None:
        return f"{name} is None: is a `return` missing, or a value not filled in"
    if isinstance(right, tuple):
        listed = isinstance(given, tuple | list | pd.Series) or np.ndim(given) > 0
        if not listed or len(given) != len(right):
            return f"{name} should have {len(right)} parts, separated by commas"
        for i, pair in enumerate(zip(given, right, strict=True)):
            if fault := _difference(*pair, exercise, f"part {i + 1} of {name}"):
                return fault
        return None
    if isinstance(right, str):
        same = isinstance(given, str) and given.strip().casefold() == right.casefold()
        return None if same else f"{name} is not the right one; try a hint"
    try:
        values = np.asarray(given)
        if values.dtype.kind in "cUS":
            raise TypeError
        values = values.astype(float)
    except (TypeError, ValueError, OverflowError):
        return f"{name} should be real numbers, not {type(given).__name__}"
    return _numerical_difference(values, np.asarray(right, float), exercise, name)


def _numerical_difference(given: Array, right: Array, exercise: Checked, name: str) -> str | None:
    if given.shape != right.shape and not given.size == right.size == 1:
        wanted = f"shape {right.shape}" if right.ndim else "a single number"
        return f"{name} has shape {given.shape}, where {wanted} is needed"
    given = given.reshape(right.shape)
    if (np.isfinite(right) & ~np.isfinite(given)).any():
        return f"{name} holds NaN or infinity: look for a division by zero or a missing value"
    wrong = ~np.isclose(given, right, exercise.rtol, exercise.atol, equal_nan=True)
    if not wrong.any():
        return None
    where = tuple(np.argwhere(wrong)[0].tolist())
    entry = f"entry {list(where)} of {name}" if right.ndim else name
    verdict = "too small" if given[where] < right[where] else "too large"
    verdict = "not the NaN expected" if np.isnan(right[where]) else verdict
    return f"{entry} is {given[where]:.5g}, which is {verdict}; try a hint"
