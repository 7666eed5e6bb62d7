"""Regression on outside series (W&H chapters 3 and 9)."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.model import DLM, Regressors
from ..core.series import labels_of
from ..core.terms import Each, as_term


def regression(
    x: Any, *, W: Any = None, discount: Any = None, W_ratio: Any = None, name: str = "regression"
) -> DLM:
    """One coefficient for each column of x, and no intercept: add ``polynomial(1)`` for that.

    Row 0 belongs to the first observation. x may have a gap only where y has one.

    >>> milk = dlm.datasets.load("milk")
    >>> model = dlm.regression(milk["cows"], W=0.05) + dlm.noise(1)
    >>> dlm.filter(model, milk["milk"], dlm.Prior(m=10, C=100)).m[-1].round(2)
    array([12.29])
    """
    regressors = read_regressors(x, _direct)
    n = len(regressors.columns)
    model = DLM(
        np.ones(n), np.eye(n), W=W, discount=discount, W_ratio=W_ratio, name=name,
        states=regressors.columns,
    )  # fmt: skip
    return driven(model, regressors)


def _direct(rows: Array) -> tuple[Array, Array]:
    return rows, np.eye(rows.shape[1])


def read_regressors(x: Any, build: Callable[[Array], tuple[Array, Array]]) -> Regressors:
    """Check x, and keep its dates and column names. A closure for ``build`` would not pickle."""
    values = np.zeros(()) if isinstance(x, Each) else as_term(x, "x", gaps=True).plain()
    if values.ndim not in (1, 2):
        raise ValueError("x needs one row for each time, and one column for each regressor.")
    values = values.reshape(len(values), -1)
    if isinstance(x, pd.DataFrame):
        columns = tuple(map(str, x.columns))
    elif isinstance(x, pd.Series) and x.name is not None:
        columns = (str(x.name),)
    else:
        columns = tuple(f"x{i + 1}" for i in range(values.shape[1]))
    return Regressors(values, build, labels_of(x), columns)


def driven(model: DLM, regressors: Regressors) -> DLM:
    """Return a model of one block with its F and G made from the regressors."""
    return DLM.of([model.blocks[0].driven_by(regressors)], model.discounts, model.noise)
