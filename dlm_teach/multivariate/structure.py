"""Reading a covariance matrix, and turning shares of a whole into free numbers (W&H §16.4.5-7)."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..core.cycle import Array, outer
from ..core.matrices import diagonal
from ..core.terms import numbers

__all__ = ["correlations", "log_ratios", "principal_components", "shares"]


class Components(NamedTuple):
    """Principal components, largest first."""

    shares: Array  # (..., component), of the total variance
    weights: Array  # (..., series, component)
    variances: Array  # (..., component)


def correlations(S: Any) -> Array:
    """Turn a covariance matrix, or one for each time, into correlations.

    >>> from dlm_teach.multivariate import correlations
    >>> correlations([[4, 3], [3, 9]])
    array([[1. , 0.5], [0.5, 1. ]])
    """
    S = _covariances(S)
    with np.errstate(invalid="ignore"):
        return S / outer(np.sqrt(diagonal(S)))


def principal_components(S: Any) -> Components:
    """Split a covariance matrix, or one for each time, into ``shares`` and ``weights``.

    The sign of a component is arbitrary. Its largest weight is made positive at the last time,
    and earlier times follow on from that, so that plotted weights do not flip.

    >>> from dlm_teach.multivariate import principal_components
    >>> parts = principal_components([[5, 2], [2, 2]])
    >>> parts.shares.round(3), parts.weights[:, 0].round(3)
    (array([0.857, 0.143]), array([0.894, 0.447]))
    """
    S = _covariances(S)
    path = S.reshape(-1, *S.shape[-2:])
    values, vectors = np.full(path.shape[:2], np.nan), np.full(path.shape, np.nan)
    later = None
    for t in np.flatnonzero(np.isfinite(path).all((1, 2)))[::-1]:
        sizes, weights = (X[..., ::-1] for X in np.linalg.eigh(path[t]))
        if later is None:
            later = np.eye(len(sizes))[:, abs(weights).argmax(0)]
        later = vectors[t] = weights * np.where((weights * later).sum(0) < 0, -1, 1)
        values[t] = np.maximum(sizes, 0)
    values = values.reshape(S.shape[:-1])
    with np.errstate(invalid="ignore"):
        return Components(values / values.sum(-1, keepdims=True), vectors.reshape(S.shape), values)


def log_ratios(z: Any) -> Any:
    """Take the log of each amount over the geometric mean of its row. Rows then sum to zero.

    A row with a gap has no geometric mean, so all of it becomes a gap.

    >>> from dlm_teach.multivariate import log_ratios
    >>> log_ratios([[1, 2, 4], [10, 20, 40]]).round(3) + 0
    array([[-0.693,  0.   ,  0.693], [-0.693,  0.   ,  0.693]])
    """
    values = _rows(z, "z")
    bad = np.atleast_2d((values <= 0) | np.isinf(values)).any(-1)
    if bad.any():
        row = z.index[np.argmax(bad)] if isinstance(z, pd.DataFrame) else np.argmax(bad) + 1
        raise ValueError(
            f"z must be positive and finite, but row {row} is not. Merge a part that can be "
            "zero with another, or mark it as a gap with NaN."
        )
    logs = np.log(values)
    return _like(z, logs - logs.mean(-1, keepdims=True))


def shares(y: Any) -> Any:
    """Turn log ratios back into shares that sum to one.

    >>> from dlm_teach.multivariate import log_ratios, shares
    >>> shares(log_ratios([[1, 3, 4]]))
    array([[0.125, 0.375, 0.5  ]])
    """
    values = _rows(y, "y")
    if np.isinf(values).any():
        raise ValueError("y has an infinite log ratio. Mark it as a gap with NaN.")
    return _like(y, softmax(values, -1))


def _covariances(S: Any) -> Array:
    S = numbers(S, "S")
    if S.ndim not in (2, 3) or S.shape[-1] != S.shape[-2] or not S.size:
        raise ValueError(f"S has shape {S.shape}. Give a square matrix, or one for each time.")
    if np.isinf(S).any():
        raise ValueError("S has an infinite entry. Mark a matrix that is not known with NaN.")
    for matrix in S.reshape(-1, *S.shape[-2:]):
        if np.isnan(matrix).any():
            continue
        sd = np.sqrt(abs(np.diag(matrix)))
        scaled = matrix / outer(np.where(sd > 0, sd, 1))
        if abs(scaled - scaled.T).max() > 1e-8 or np.linalg.eigvalsh(scaled)[0] < -1e-8 * len(sd):
            raise ValueError(
                "S must be a covariance matrix: symmetric, and giving no combination of the "
                "series a negative variance."
            )
    return S


def _rows(values: Any, name: str) -> Array:
    array = numbers(values, name)
    if array.ndim not in (1, 2) or array.shape[-1] < 2:
        raise ValueError(f"{name} needs a row for each time and a column for each of 2+ parts.")
    return array


def _like(original: Any, values: Array) -> Any:
    if isinstance(original, pd.DataFrame):
        return pd.DataFrame(values, original.index, original.columns)
    if isinstance(original, pd.Series):
        return pd.Series(values, original.index, name=original.name)
    return values
