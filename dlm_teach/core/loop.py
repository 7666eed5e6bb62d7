"""The loop over time that filtering, forecasting and smoothing share."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from .cycle import Array, learn_variance
from .interventions import Event
from .matrices import root_square
from .prior import Carried
from .square_root import Link, SingularForecast, SquareRoot
from .start import Start
from .system import System
from .textbook import Step, Textbook, kept_its_digits, lean

METHODS = ("auto", "textbook", "square_root")


class Task(NamedTuple):
    """Everything that one pass needs, already checked."""

    system: System
    y: Array  # (T, batch, q)
    index: pd.Index
    start: Start
    events: dict[int, Event]
    hold: bool  # keep W through a gap


@dataclass
class Run:
    """One pass, in working units. Arrays are (T, batch or 1, ...)."""

    method: str
    steps: Step
    n: Array
    S: Array
    dof: Array  # of each forecast
    S_before: Array
    carried: Carried
    weights: Array  # of the states, for deciding what is flat
    flat_before: list[Array]  # one for each opening time that had flat directions
    flat_after: list[Array]
    checked: bool = False  # the textbook form was found to be safe
    gains: dict[int, Array] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    first_basis: Array | None = None  # what the first link leads back to


def run(task: Task, method: str = "auto") -> Run:
    """Run the textbook form, and again in square-root form if that lost digits."""
    if method not in METHODS:
        raise ValueError(f"method is {method!r}. Choose from {METHODS}.")
    if method == "textbook":
        return one_pass(task, "textbook")
    if method == "auto" and not any(block.zero_sum for block in task.system.model.blocks):
        try:
            result = one_pass(task, "textbook")
            R, V, Q = (
                X[len(result.flat_before) :]
                for X in (result.steps.R, result.steps.V, result.steps.Q)
            )
            if kept_its_digits(R, V, Q):
                result.checked = True
                return result
            del result, R, V, Q  # a long pass is large
        except SingularForecast:
            pass
    return one_pass(task, "square_root")


@np.errstate(all="ignore")  # the callers look at the results instead
def one_pass(task: Task, method: str, linked: bool = False) -> Run:
    """Evolve and observe at each time. Only the square-root form knows flat directions."""
    system, y, start, T = task.system, task.y, task.start, len(task.y)
    m, C, n, S = start.belief
    n, S, beta = lean(n), lean(S), lean(system.beta, 1)
    seen = _seen(task)
    gaps = np.asarray(~seen.any(-1))
    complete, any_gap = np.ravel(seen.all((1, 2))).tolist(), np.ravel(gaps.any(1)).tolist()
    in_gap = start.carried.in_gap if task.hold and start.carried.in_gap.any() else None
    roots = SquareRoot(system, m, start.carried, linked)
    form: SquareRoot | Textbook = roots
    record: list[Array] = []
    rows: list[tuple[Array, ...]] = []
    flat_before, flat_after = [], []
    chunk = 64 if max(y.shape[1], system.delta.shape[1], len(C)) == 1 else 8  # to stay in cache
    no_scale = system.learned and not S.all()
    for t in range(T):
        flat = form is roots and roots.flat.shape[-2] > 0
        if form is roots and method == "textbook" and not flat:
            form = Textbook(system, roots.m, root_square(roots.U) if t else C, roots.held)
        event, evolved = task.events.get(t), start.evolved and t == 0
        form.evolve(t, S, event, in_gap, evolved)
        if flat:
            flat_before.append(roots.flat)
        try:
            step = form.observe(t, y[t], seen[t], complete[t] and not no_scale)
        except (SingularForecast, np.linalg.LinAlgError):
            raise SingularForecast(
                f"The forecast variance Q is singular at {task.index[t]}: some part of y is "
                "determined exactly by the rest or by the past. Make V or W positive, or drop "
                "the series that repeats others."
            ) from None
        if flat and roots.flat.shape[-2]:
            flat_after.append(roots.flat)
        dof, S_before = n, S
        if system.learned:
            special = None if event is None else event.beta
            dof = n * special if special is not None else n if evolved else n * beta[t]
            if complete[t] and not flat and not no_scale:
                n, S = learn_variance(dof, S, step.squares, y.shape[-1])
            else:
                n, S = _learn_with_care(step, n if special is None and task.hold else dof, dof, S)
                no_scale = not S.all()
        rows.append(step + (n, S, dof, S_before))
        if len(rows) == chunk or t == T - 1:
            _write(record, rows, t + 1, system)
        in_gap = gaps[t] if task.hold and any_gap[t] else None
    carried = form.carried(start.carried.time + T, gaps[-1])
    return Run(
        method,
        Step(*record[:-4]),
        n=record[-4],
        S=record[-3],
        dof=record[-2],
        S_before=record[-1],
        carried=carried,
        weights=roots.weights,
        flat_before=flat_before,
        flat_after=flat_after,
        gains=form.gains if isinstance(form, Textbook) else {},
        links=roots.links or [],
        first_basis=roots.first_basis,
    )


def _seen(task: Task) -> Array:
    seen = ~np.isnan(task.y)
    seen[[t for t, event in task.events.items() if event.ignored]] = False
    unusable = (seen & task.system.no_regressor).any((1, 2))
    if unusable.any():
        raise ValueError(
            f"The regressor x has a gap at {task.index[np.argmax(unusable)]}, where y is "
            "observed. Fill it in, or make y a gap there too."
        )
    return seen[:, :1] if (seen == seen[:, :1]).all() else seen  # shared gaps, shared C


def _learn_with_care(step: Step, n_in_gap: Array, dof: Array, S: Array) -> tuple[Array, Array]:
    """Learn V where values are missing, or where no error has been made so far."""
    count = step.used.sum(-1)
    round_off = 1e-26 * (step.f**2 / step.pivots * step.used).sum(-1)
    squares = np.where((S == 0) & (step.squares <= round_off), 0, step.squares)
    n, new_S = learn_variance(dof, S, squares, count)
    return np.where(count > 0, n, n_in_gap), np.where(count > 0, new_S, S)


def _write(record: list[Array], rows: list[tuple[Array, ...]], end: int, system: System) -> None:
    """Move the latest rows into arrays, which take far less memory than lists of them."""
    n, q = system.F.shape[2:]
    shapes = [(n,), (n, n), (n, n), (q, q), (q,), (q, q), (n, q), (n,), (n, n), (), (q,), (q,)]
    for i, column in enumerate(zip(*rows, strict=True)):
        block = _stacked(column, shapes[i] if i < len(shapes) else ())
        if len(rows) == system.steps:
            record.append(block)
            continue
        if i == len(record):
            record.append(np.empty((system.steps, *block.shape[1:]), block.dtype))
        if record[i].shape[1] < block.shape[1]:
            record[i] = np.repeat(record[i], block.shape[1], 1)
        record[i][end - len(rows) : end] = block
    rows.clear()


def _stacked(column: tuple[Array, ...], shape: tuple[int, ...]) -> Array:
    try:
        return np.array(column).reshape(len(column), -1, *shape)
    except ValueError:  # shapes differ, as when a quantity that the batch shared stops being shared
        pieces = [value.reshape(-1, *shape) for value in column]
        block = np.empty((len(column), max(map(len, pieces)), *shape), column[-1].dtype)
        for t, piece in enumerate(pieces):
            block[t] = piece
        return block
