"""Replacing a mixture by its closest single distribution, and weights kept in logs (W&H §12.3)."""

from typing import Any

import numpy as np

from ..core.cycle import Array, outer
from ..core.terms import numbers

__all__ = ["collapse"]

IMPOSSIBLE = -1e300  # log 0, kept finite so that differences of logs stay defined


def collapse(p: Any, m: Any, C: Any, S: Any = None) -> tuple[Array, ...]:
    """Return the m and C of the normal that is closest to the mixture of the N[m_j, C_j].

    Components lie along the last axis of the weights p, which need not sum to one; m has one
    more axis and C two. If each has its own estimate ``S`` of V, the components are Student t
    on common degrees of freedom, and the result is m, C and S (W&H Examples 12.6 and 12.8).

    >>> from dlm_teach.mixtures import collapse
    >>> collapse([0.5, 0.5], m=[[0], [4]], C=[[[1]], [[1]]])
    (array([2.]), array([[5.]]))
    """
    p, m, C = numbers(p, "p"), numbers(m, "m"), numbers(C, "C")
    if p.ndim == 0 or m.shape[:-1] != p.shape or C.shape != (*m.shape, m.shape[-1]):
        raise ValueError(
            f"p, m and C have shapes {p.shape}, {m.shape} and {C.shape}. For k components of "
            "n states they must be (k,), (k, n) and (k, n, n), even if n is 1."
        )
    if not ((p >= 0).all() and (p.sum(-1) > 0).all()):
        raise ValueError("p holds weights: none may be negative, and some must be above 0.")
    p = p / p.sum(-1, keepdims=True)
    if S is None:
        return match_moments(p, m, C)
    S = numbers(S, "S")
    if S.shape != p.shape or not (S > 0).all():
        raise ValueError(f"S must hold one positive value for each weight, in shape {p.shape}.")
    return match_precision(p, m, C, S)


def match_moments(p: Array, m: Array, C: Array) -> tuple[Array, Array]:
    """The mean, and the variance within the components plus that between them."""
    mean = np.vecmat(p, m)
    spread = outer(m - mean[..., None, :])
    return mean, (p[..., None, None] * (C + spread)).sum(-3)


def match_precision(p: Array, m: Array, C: Array, S: Array) -> tuple[Array, Array, Array]:
    """Average 1/S, and give a component more say the less noise it claims."""
    precision = np.vecdot(p, 1 / S)
    return *match_moments(p / S / precision[..., None], m, C), 1 / precision


def normalise(log_weights: Array) -> tuple[Array, Array]:
    """Return probabilities along the last axis, and the log of the weights' total."""
    top = log_weights.max(-1, keepdims=True)
    weights = np.exp(log_weights - top)
    total = weights.sum(-1, keepdims=True)
    return weights / total, (top + np.log(total))[..., 0]


def log_probabilities(values: Any, name: str, shape: tuple[int, ...]) -> Array:
    """Check probabilities that sum to one along the last axis, and take their logs."""
    p = numbers(values, name)
    if p.shape != shape:
        raise ValueError(f"{name} has shape {p.shape}, but it must have shape {shape}.")
    if not (p >= 0).all() or not np.allclose(p.sum(-1), 1, rtol=0, atol=1e-6):
        where = " in each row" * (p.ndim > 1)
        raise ValueError(f"{name} must be 0 or more and sum to 1{where}, not {p.tolist()}.")
    with np.errstate(divide="ignore"):
        return np.maximum(np.log(p / p.sum(-1, keepdims=True)), IMPOSSIBLE)
