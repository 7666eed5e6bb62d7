"""The matrix-normal DLM: q series share F, G and W, and their covariance Σ is learned (W&H §16.4).

Given Σ, each column is the same DLM in its own units. So the core filters all the columns as
one batch with V = 1 and one C, and Σ is learned from the errors afterwards.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core import filtering, forecasting, smoothing
from ..core.cycle import Array
from ..core.model import DLM, Noise
from ..core.prior import Prior
from ..core.series import observations
from ..core.terms import Each, as_term, as_variance, batch_size, each, numbers
from .matrix_results import MatrixFit, MatrixForecast, MatrixPrior, MatrixSmoothed
from .wishart import Learning

__all__ = ["MatrixFit", "MatrixPrior", "filter", "forecast", "smooth"]


def filter(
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

    >>> from dlm_teach.multivariate import matrix_normal
    >>> fit = matrix_normal.filter(dlm.polynomial(1), [[1, 10], [2, 14], [6, 18]])
    >>> fit.m[-1], fit.S[-1]  # the sample means and covariance
    (array([[ 3., 14.]]), array([[ 7., 10.], [10., 16.]]))
    """
    scale_free = _scale_free(model)
    columns, names = _columns(y, partial, prior)
    state_prior, n, S = _split(prior, model.size, names)
    fit = filtering.filter(scale_free, columns, state_prior, interventions=interventions, gaps=gaps)
    beta = _noise_discounts(model, 0, len(fit.index))
    for t, event in fit.task.events.items():
        batched = any(X is not None and len(X) > 1 for X in (event.delta, event.beta))
        if batched or event.H_root is not None or event.replaced is not None:
            raise ValueError(
                f"The intervention at {fit.index[t]} sets a variance that the series cannot "
                "share. Use dlm.rediscount() with single numbers instead."
            )
        if event.beta is not None:
            beta[t] = event.beta[0]
    used = fit.run.steps.used[:, 0, 0]
    aged = used | (gaps == "discount")
    aged[[t for t, event in fit.task.events.items() if event.beta is not None]] = True
    if fit.task.start.evolved and getattr(fit.task.events.get(0), "beta", None) is None:
        beta[0] = 1
    with np.errstate(invalid="ignore"):
        errors = (fit.task.y - fit.run.steps.f)[..., 0] / np.sqrt(fit.run.steps.Q[..., 0, 0])
    learning = Learning(n, S, np.where(used[:, None], errors, 0), used, beta, aged)
    return MatrixFit(model, fit, names, learning)


def forecast(fit: MatrixFit, steps: int, x: Any = None) -> MatrixForecast:
    """Forecast all the series: step k is multivariate T with mean ``f[k]`` and scale ``Q[k] * S``.

    >>> from dlm_teach.multivariate import matrix_normal
    >>> fit = matrix_normal.filter(dlm.polynomial(1), [[1, 10], [2, 14], [6, 18]])
    >>> ahead = matrix_normal.forecast(fit, 1)
    >>> ahead.f, (ahead.Q[0] * ahead.S).round(1)
    (array([[ 3., 14.]]), array([[ 9.3, 13.3], [13.3, 21.3]]))
    """
    ahead = forecasting.forecast(_checked(fit).columns, steps, x)
    return MatrixForecast(fit, ahead, fit.n[-1] * _noise_discounts(fit.model, len(fit.n), steps))


def smooth(fit: MatrixFit) -> MatrixSmoothed:
    """Revise the states (``m``, ``C``) and Σ (``n``, ``S``) at each time, given all the data.

    A drifting Σ is smoothed by W&H's approximation, which averages the inverses of S.

    >>> from dlm_teach.multivariate import matrix_normal
    >>> fit = matrix_normal.filter(dlm.polynomial(1), [[1, 10], [2, 14], [6, 18]])
    >>> matrix_normal.smooth(fit).m[0].round(6)
    array([[ 3., 14.]])
    """
    return MatrixSmoothed(fit, smoothing.smooth(_checked(fit).columns))


def _checked(fit: MatrixFit) -> MatrixFit:
    if not isinstance(fit, MatrixFit):
        raise ValueError(f"fit must come from matrix_normal.filter(), not be {type(fit).__name__}.")
    return fit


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


def _noise_discounts(model: DLM, start: int, steps: int) -> Array:
    discount = model.noise.discount
    return np.ones(steps) * (1 if discount is None else discount.window(start, steps)[:, 0])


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
            "drop the rest of such rows, or use related.seemingly_unrelated() to keep them."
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
