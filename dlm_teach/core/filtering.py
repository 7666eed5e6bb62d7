"""The filter: check the input, loop over the cycle, and warn of what a user should know."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .fit import Fit
from .interventions import schedule
from .loop import Task, run
from .matrices import diagonal
from .model import DLM, check_model
from .prior import Prior
from .results import Layout
from .series import observations
from .start import starting_point
from .system import System
from .terms import batch_size

EXPLOSION = 1e12  # growth in a discounted variance that earns a warning


def filter(
    model: DLM,
    y: Any,
    prior: Prior | None = None,
    *,
    interventions: Mapping[Any, Any] | None = None,
    gaps: str = "hold",
    method: str = "auto",
) -> Fit:
    """Forecast each observation from those before it, then learn from it.

    With no ``prior`` this is the reference analysis: flat on the state, and on log V if that is
    learned. ``interventions`` maps labels of y's index (1, 2, ... for a plain list) to actions.
    Across a gap a discounted W keeps its first value; ``gaps="discount"`` goes on discounting.
    ``method`` is "textbook", "square_root", or "auto" for the first unless it loses digits.

    >>> kurit = dlm.datasets.load("kurit")["sales"]
    >>> fit = dlm.filter(dlm.DLM(F=1, G=1, V=100, W=5), kurit, dlm.Prior(m=130, C=400))
    >>> fit.m[:3, 0].round(1)
    array([146. , 141.4, 142. ])
    """
    task, layout = prepare(model, y, prior, interventions, gaps)
    fit = Fit(task, run(task, method), layout)
    _warn_of_explosion(fit)
    _warn_of_late_start(fit)
    return fit


def prepare(
    model: DLM,
    y: Any,
    prior: Prior | None,
    interventions: Mapping[Any, Any] | None = None,
    gaps: str = "hold",
) -> tuple[Task, Layout]:
    """Check a filtering problem and write it out as arrays, for any loop over the cycle."""
    if gaps not in ("hold", "discount"):
        raise ValueError(f"gaps is {gaps!r}. Choose 'hold' or 'discount'.")
    check_model(model)
    start = starting_point(model, prior)
    data = observations(y, model.series, start.carried.time)
    if data.labelled:
        for block in model.blocks:
            if block.regressors and block.regressors.dates is not None:
                check_dates(block.regressors.dates, data.index, f"x of {block.name}")
    system = System(model, len(data.index))
    events = schedule(interventions, data.index, system)
    planned = [term for event in events.values() for term in event.terms]
    batch = batch_size([*model.terms, *start.terms, data.y, *planned])
    vector = model.series > 1 or (model.matrix_F and data.columns)
    task = Task(system, data.y.values, data.index, start, events, gaps == "hold")
    return task, Layout(batch, vector, data.names)


def check_dates(given: pd.Index, wanted: pd.Index, name: str) -> None:
    """Refuse regressors whose dates are not those of y."""
    if given[: len(wanted)].equals(wanted):
        return
    for row, (one, two) in enumerate(zip(given, wanted, strict=False)):
        if one != two:
            raise ValueError(
                f"Row {row + 1} of {name} is dated {one}, but {two} is needed there. "
                "Align the two first, for instance with x.loc[y.index]."
            )


def _warn_of_explosion(fit: Fit) -> None:
    model = fit.model
    variances = diagonal(fit.run.steps.C)
    if not model.discounts or variances.max() < EXPLOSION * variances.min():
        return
    lowest = np.fmin.accumulate(np.where(variances > 0, variances, np.inf), 0)
    exploded = (variances > EXPLOSION * lowest) & fit.task.system.groups.any(0)
    exploded[: len(fit.run.flat_before)] = False
    for name, span in model.components.items():
        if exploded[..., span].any():
            when = fit.index[np.argmax(exploded[..., span].any((1, 2)))]
            warnings.warn(
                f"By {when} the variance of {name} has grown more than {EXPLOSION:.0e} times: "
                "it is discounted while the data say nothing about it, or cannot tell it from "
                "another block. Give it a fixed W or a discount nearer 1, or give the blocks one "
                "discount with dlm.discounted().",
                stacklevel=3,
            )


def _warn_of_late_start(fit: Fit) -> None:
    flat = fit.run.flat_after
    wasted = fit.run.steps.used[: len(flat)].any((1, 2)).sum()
    if (fit.task.system.delta < 1).any() and wasted > 2 * fit.model.size + 10:
        unknown = abs(flat[-1] * fit.run.weights[:, None]).max((0, 1)) > 1e-6
        names = [name for name, span in fit.model.components.items() if unknown[span].any()]
        warnings.warn(
            f"Up to {fit.index[len(flat) - 1]} the data do not determine {' and '.join(names)}, "
            "so nothing is discounted until then. Give a prior for that part.",
            stacklevel=3,
        )
