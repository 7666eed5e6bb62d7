"""Effects that outlast their cause: lagged regressors and transfer functions (W&H §9.3)."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from ..core.cycle import Array
from ..core.model import DLM, Regressors
from ..core.terms import Each, as_term, count
from .autoregression import companion
from .regression import driven, read_regressors

__all__ = ["lagged", "transfer"]


def lagged(
    x: Any,
    lags: Iterable[int],
    *,
    before: Any = None,
    W: Any = None,
    discount: Any = None,
    W_ratio: Any = None,
    name: str = "lagged",
) -> DLM:
    """A form-free transfer function: one coefficient for x at each of ``lags``.

    ``before`` is x before its first row: one number, or the latest values, oldest first.
    Wherever a lag reaches a gap in x, y must have a gap. ``forecast`` takes the future x alone.

    >>> dlm.lagged([1, 2, 3], [0, 1], before=0).F
    array([[1., 0.],
           [2., 1.],
           [3., 2.]])
    """
    if not isinstance(lags, Iterable):
        raise ValueError(f"lags must be a list, such as [0, 1, 2], not {lags!r}.")
    chosen = [count(lag, "Each lag", least=0) for lag in lags]
    if not chosen or len(set(chosen)) < len(chosen):
        raise ValueError(f"lags must be one or more different numbers, not {chosen}.")
    reach, n = max(chosen), len(chosen)
    if before is None and reach:
        raise ValueError(
            f"Lag {reach} reaches back before x starts. Give the earlier values as before=[...], "
            "or before=0 if there were none."
        )
    given = as_term(0 if before is None else before, "before", gaps=True)
    earlier = np.full(reach, given.plain()) if given.plain().ndim == 0 else given.plain()
    if given.batched or earlier.ndim != 1 or len(earlier) < reach:
        raise ValueError(f"before must be one number, or a list of at least {reach} values.")
    regressors = _one_column(read_regressors(x, partial(_lags_in_F, earlier, chosen)))
    states = [f"{regressors.columns[0]} lag {lag}" for lag in chosen]
    model = DLM(
        np.ones(n), np.eye(n), W=W, discount=discount, W_ratio=W_ratio, name=name, states=states
    )
    return driven(model, regressors)


def transfer(
    x: Any,
    decay: Any,
    *,
    lasting: bool = False,
    W: Any = None,
    discount: Any = None,
    W_ratio: Any = None,
    name: str = "transfer",
) -> DLM:
    """An effect ξ_t = λ ξ_{t-1} + ψ x_t with a known ``decay`` λ, and an impact ψ to be learned.

    The states are the effect and, last, the impact. A list for ``decay`` multiplies
    ξ_{t-1}, ξ_{t-2}, ..., which become states too. With ``lasting`` it is the change in ξ that
    decays, so a pulse builds to ψ / (1 - λ) and stays (W&H Example 9.2). Noise that ``W`` adds
    to the impact at time t acts on x from t + 1.

    >>> model = dlm.transfer([1, 0, 0], 0.5) + dlm.noise(0)
    >>> dlm.simulate(model, 3, dlm.Prior(m=[0, 8], C=0)).y
    array([8., 4., 2.])
    """
    term = as_term(decay, "decay")
    if isinstance(decay, Each) or term.timed or len(term.shape) > 1:
        raise ValueError("decay must be a number or a flat list. To compare several, use a loop.")
    memory = np.atleast_1d(term.plain())
    if lasting:
        memory = -np.convolve([1, *-memory], [1, -1])[1:]
    n, resting = len(memory) + 1, block_diag(companion(memory), 1)
    regressors = _one_column(read_regressors(x, partial(_x_in_G, resting)))
    if (gaps := np.flatnonzero(np.isnan(regressors.x))).size:
        when = f"row {gaps[0] + 1}" if regressors.dates is None else regressors.dates[gaps[0]]
        raise ValueError(
            f"x has a gap at {when}, and every later effect depends on it. Fill it with your "
            "best guess; dlm.shift can add doubt to the effect there."
        )
    states = ["effect", *(f"effect {i} ago" for i in range(1, n - 1)), "impact"]
    model = DLM(
        np.ones(n), np.eye(n), W=W, discount=discount, W_ratio=W_ratio, name=name, states=states
    )
    return driven(model, regressors)


def _lags_in_F(earlier: Array, lags: list[int], rows: Array) -> tuple[Array, Array]:
    whole = np.concatenate([earlier, rows[:, 0]])
    return whole[len(earlier) + np.arange(len(rows))[:, None] - lags], np.eye(len(lags))


def _x_in_G(resting: Array, rows: Array) -> tuple[Array, Array]:
    G = np.tile(resting, (len(rows), 1, 1))
    G[:, 0, -1] = rows[:, 0]
    return np.tile(np.eye(len(resting))[0], (len(rows), 1)), G


def _one_column(regressors: Regressors) -> Regressors:
    if len(regressors.columns) != 1:
        raise ValueError(
            f"x has {len(regressors.columns)} columns. Add one component for each of them."
        )
    return regressors
