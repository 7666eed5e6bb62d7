"""The matrix-normal DLM: q series share F, G and W, and their covariance Σ is learned (W&H §16.4).

Given Σ, each column is the same DLM in its own units. So the core filters all the columns as
one batch with V = 1 and one C, and Σ is learned from the errors afterwards.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core import filtering
from ..core.cycle import Array
from ..core.forecasting import forecast
from ..core.loop import Task
from ..core.model import DLM, Noise
from ..core.prior import Prior
from ..core.series import observations
from ..core.smoothing import smooth
from ..core.terms import Each, as_term, as_variance, batch_size, each, numbers
from .matrix_results import MatrixFit, MatrixForecast, MatrixPrior, MatrixSmoothed
from .wishart import Learning

__all__ = ["MatrixFit", "MatrixPrior", "matrix_filter"]


def matrix_filter(
    model: DLM,
    y: Any,
    prior: MatrixPrior | None = None,
    *,
    interventions: Mapping[Any, Any] | None = None,
    gaps: str = "hold",
    partial: str = "refuse",
) -> MatrixFit:
    """Apply the model of one series to every column of y, and learn their covariance Σ.

    The model takes discounts or ``W_ratio``; ``dlm.noise(discount=β)`` lets Σ drift. With no
    ``prior`` each column gets the reference analysis. Of the interventions, those that need no
    units will do: ``ignore``, ``rediscount`` and a ``shift`` of the mean alone.

    A row that is only partly missing would give the series different variances C, which this
    model cannot hold. It is refused, unless ``partial="skip"`` makes the whole row a gap.

    ``dlm.forecast`` takes the fit: step k is multivariate T with mean ``f[k]`` and scale
    ``Q[k] * S``. So does ``dlm.smooth``, which revises ``m``, ``C``, ``n`` and ``S``. It smooths a
    drifting Σ by W&H's approximation, which averages the inverses of S.

    >>> fit = dlm.multivariate.matrix_filter(dlm.polynomial(1), [[1, 10], [2, 14], [6, 18]])
    >>> fit.m[-1], fit.S[-1]  # the sample means and covariance
    (array([[ 3., 14.]]), array([[ 7., 10.], [10., 16.]]))
    >>> ahead = dlm.forecast(fit, 1)
    >>> (ahead.Q[0] * ahead.S).round(1)
    array([[ 9.3, 13.3], [13.3, 21.3]])
    >>> dlm.smooth(fit).m[0].round(6)
    array([[ 3., 14.]])
    """
    scale_free = _scale_free(model)
    columns, names = _columns(y, partial, prior)
    state_prior, n, S = _split(prior, model.size, names)
    fit = filtering.filter(scale_free, columns, state_prior, interventions=interventions, gaps=gaps)
    _check_lags(model, fit.y)
    beta, set_by_hand = _noise_discounts(model, fit.task, 0)
    if fit.task.start.evolved and not set_by_hand[0]:
        beta[0] = 1
    used = fit.run.steps.used[:, 0, 0]
    aged = used | set_by_hand | (gaps == "discount")
    with np.errstate(invalid="ignore"):
        errors = (fit.task.y - fit.run.steps.f)[..., 0] / np.sqrt(fit.run.steps.Q[..., 0, 0])
    learning = Learning(n, S, np.where(used[:, None], errors, 0), used, beta, aged)
    return MatrixFit(model, fit, names, learning)


@forecast.register  # type: ignore[arg-type]
def matrix_forecast(  # type: ignore[misc]
    fit: MatrixFit, steps: int, x: Any = None, *, interventions: Mapping[Any, Any] | None = None
) -> MatrixForecast:
    """Forecast the columns with V = 1. No errors arrive, so S stays and only its worth changes."""
    ahead = forecast(fit.columns, steps, x, interventions=interventions)
    beta, set_by_hand = _noise_discounts(fit.model, ahead.task, len(fit.index))
    # As in a gap, the model's β is applied once, and only an intervention's β lasts.
    kept = np.cumprod([1, *np.where(set_by_hand, beta, 1)[:-1]])
    return MatrixForecast(fit, ahead, fit.n[-1] * kept * beta)


@smooth.register  # type: ignore[arg-type]
def matrix_smooth(fit: MatrixFit, *, method: str = "auto") -> MatrixSmoothed:  # type: ignore[misc]
    """The states' smoother does not involve Σ, which is smoothed apart when it is asked for."""
    return MatrixSmoothed(fit, smooth(fit.columns, method=method))


def _scale_free(model: DLM) -> DLM:
    if not isinstance(model, DLM) or not model.blocks or model.series != 1:
        raise ValueError("model must be the DLM of a single series, such as dlm.polynomial(1).")
    if batch_size(model.terms):
        raise ValueError("All the series share one model, so it cannot hold each(). Use a loop.")
    if model.noise.V is not None or callable(model.noise.k):
        raise ValueError(
            "The model fixes V or has a variance law, but here Σ is learned. Leave those out; "
            "dlm.noise(k=[...]) can still weight the times."
        )
    for block in model.blocks:
        if block.W.values.any():
            raise ValueError(
                f"W of {block.name} is in the data's units, which differ between the series. "
                "Use W_ratio= or discount= instead."
            )
    return DLM.of(model.blocks, model.discounts, Noise(as_variance(1, "V"), None, model.noise.k))


def _check_lags(model: DLM, y: Array) -> None:
    """Undated lags that are a row out of step would regress y on itself, and fit perfectly."""
    for known in (block.regressors for block in model.blocks if block.regressors):
        latest = known.x[: len(y), [name.endswith(" lag 1") for name in known.columns]]
        if np.array_equal(latest, y) and np.ptp(y, axis=0).any():
            raise ValueError(
                "y is the same as its own first lag. A vector autoregression uses up the first "
                "rows of y, so filter y[lags:]."
            )


def _noise_discounts(model: DLM, task: Task, start: int) -> tuple[Array, Array]:
    """Return β at each of the task's times, and whether an intervention set it."""
    steps, discount = len(task.index), model.noise.discount
    beta = np.ones(steps) * (1 if discount is None else discount.window(start, steps)[:, 0])
    set_by_hand = np.zeros(steps, bool)
    for t, event in task.events.items():
        batched = any(X is not None and len(X) > 1 for X in (event.delta, event.beta))
        if batched or event.H_root is not None or event.replaced is not None:
            raise ValueError(
                f"The intervention at {task.index[t]} sets a variance that the series cannot "
                "share. Use dlm.rediscount() with single numbers instead."
            )
        if event.beta is not None:
            beta[t], set_by_hand[t] = event.beta[0], True
    return beta, set_by_hand


def _columns(y: Any, partial: str, prior: MatrixPrior | None) -> tuple[Each, tuple[str, ...]]:
    if partial not in ("refuse", "skip"):
        raise ValueError(f"partial is {partial!r}. Choose 'refuse' or 'skip'.")
    values = np.zeros(()) if isinstance(y, Each) else numbers(y, "y")
    if values.ndim != 2 or not values.size:
        raise ValueError(
            "y must be a table, with a row for each time and a column for each series."
        )
    carried = getattr(prior, "carried", None)
    data = observations(y, values.shape[1], carried.time if carried else 0)
    missing = np.isnan(values)
    torn = missing.any(1) & ~missing.all(1)
    if torn.any() and partial == "refuse":
        t = np.argmax(torn)
        raise ValueError(
            f"At {data.index[t]}, {data.names[np.argmax(missing[t])]} is missing but other "
            "series are not. The matrix-normal model needs whole rows: pass partial='skip' to "
            "drop the rest of such rows, or use seemingly_unrelated() to keep them."
        )
    values[torn] = np.nan
    return each(pd.DataFrame(values, y.index) if data.labelled else values.T), data.names


def _split(
    prior: MatrixPrior | None, size: int, names: tuple[str, ...]
) -> tuple[Prior | None, float, Array]:
    """Separate the prior for the states from that for Σ."""
    q = len(names)
    if prior is None:
        return None, 0.0, np.zeros((q, q))
    if not isinstance(prior, MatrixPrior):
        raise ValueError(f"prior must be a MatrixPrior(m, C, n, S), not a {type(prior).__name__}.")
    if prior.names and prior.names != names and sorted(prior.names) == sorted(names):
        raise ValueError(f"y has columns {list(names)}. Put them in the order {list(prior.names)}.")
    terms = [as_term(prior.m, "m"), as_term(prior.n, "n")]
    terms += [as_variance(prior.C, "C", size), as_variance(prior.S, "S", q)]
    if any(term.batched or term.timed for term in terms):
        raise ValueError("A MatrixPrior holds plain numbers, without each() or over_time().")
    m, n, C, S = (term.plain() for term in terms)
    if m.ndim == 0 and not m:
        m = np.zeros((size, q))
    if np.atleast_2d(m).shape != (size, q):
        raise ValueError(
            f"The prior's m has shape {m.shape}. Give 0, or a {size} x {q} matrix with a row "
            "for each state and a column for each series."
        )
    if n.ndim or n < 0 or (n > 0) != S.any():
        raise ValueError("n and S go together: S guesses Σ, and n > 0 is what the guess is worth.")
    means = each(np.atleast_2d(m).T)
    return Prior(means, C, t=prior.t, carried=prior.carried), float(n), S
