"""ARMA and ARIMA processes as blocks (W&H §9.4, Petris §3.2.5)."""

from collections.abc import Sized
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.cycle import outer
from ..core.model import DLM
from ..core.terms import Term, aligned, as_term, as_variance, count


def arma(
    phi: Any = (),
    psi: Any = (),
    variance: Any = None,
    *,
    d: int = 0,
    variance_ratio: Any = None,
    name: str = "arma",
) -> DLM:
    """X_t = Σ φ_i X_{t-i} + ε_t + Σ ψ_j ε_{t-j}, summed ``d`` times; ε has this ``variance``.

    ``variance_ratio`` gives that variance as a multiple of V instead. Add ``dlm.noise(0)`` to
    observe the process exactly. With no prior it starts from its stationary law, and the ``d``
    sums, which are the first states, start flat.

    >>> fit = dlm.filter(dlm.arma(phi=[0.5], variance=3) + dlm.noise(0), [2, 4])
    >>> fit.f.round(6), fit.Q.round(6)
    (array([0., 1.]), array([4., 3.]))
    """
    if (variance is None) == (variance_ratio is None):
        raise ValueError("arma needs one of variance and variance_ratio, such as variance=1.")
    d = count(d, "d", least=0)
    if variance is None:
        size = as_variance(variance_ratio, "variance_ratio", 1)
    else:
        size = as_variance(variance, "variance", 1)
    ar, ma = aligned([_coefficients(phi, "phi"), _coefficients(psi, "psi")])
    p, q = ar.shape[0], ma.shape[0]
    n, leading = d + max(p, q + 1), ar.values.shape[:2]
    G, shock = np.zeros((*leading, n, n)), np.zeros((*leading, n))
    G[..., d:, d:] = np.eye(n - d, k=1)
    G[..., d : d + p, d] = ar.values
    G[..., :d, : d + 1] = np.triu(np.ones((d, d + 1)))
    shock[..., d], shock[..., d + 1 : d + 1 + q] = 1, ma.values
    pattern, size = aligned([ar.holding(outer(shock)), size])
    W = replace(size, values=pattern.values * size.values)
    model = DLM(
        np.arange(n) <= d,
        replace(ar, name="G", values=G),
        W=None if variance is None else W,
        W_ratio=W if variance is None else None,
        name=name,
    )
    return DLM.of([replace(model.blocks[0], stationary=tuple(range(d, n)))], [], model.noise)


def _coefficients(values: Any, name: str) -> Term:
    if values is None or (np.iterable(values) and isinstance(values, Sized) and not len(values)):
        return Term(name, np.zeros((1, 1, 0)))
    term = as_term(values, name)
    if len(term.shape) > 1:
        raise ValueError(f"{name} must be a flat list of coefficients, from lag 1 on.")
    return term.holding(term.values.reshape(*term.values.shape[:2], -1))
