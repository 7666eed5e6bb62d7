"""Models for related series (Petris §3.3). Each builder returns an ordinary DLM."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from ..components.noise import noise
from ..components.regression import regression
from ..core.cycle import Array
from ..core.matrices import block_diagonal
from ..core.model import DLM, Block, Noise, Regressors, check_model
from ..core.series import future_index, observations
from ..core.terms import Term, aligned, as_term, as_variance, count, numbers

__all__ = [
    "common_factor",
    "hierarchical",
    "seemingly_unrelated",
    "vector_arma",
    "vector_autoregression",
]

Widen = Callable[[Block], dict[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Widened(Block):
    """A block made from another. It remembers how, so that future regressors fit it too."""

    inner: Block
    widen: Widen

    def driven_by(self, regressors: Regressors) -> Block:
        return replace(self, regressors=regressors, **self.widen(self.inner.driven_by(regressors)))


def _widened(block: Block, widen: Widen, **changes: Any) -> Block:
    kept = {field.name: getattr(block, field.name) for field in fields(Block)}
    return Widened(**(kept | widen(block) | changes), inner=block, widen=widen)


def seemingly_unrelated(
    model: DLM, series: int | Sequence[str], *, W: Sequence[Any] | None = None, V: Any = None
) -> DLM:
    """Give each of q series its own copy of a model, with correlated noises (SUTSE, SUR).

    ``series`` is q, or the names. ``W`` lists one q x q variance for each state of ``model``, and
    ``V`` is q x q; without them the copies keep the model's own and are independent. The state
    holds every series' first state, then every series' second, and so on.

    >>> from dlm_teach.multivariate import seemingly_unrelated
    >>> pair = seemingly_unrelated(dlm.polynomial(2), ["a", "b"], W=[0, [[2, 1], [1, 2]]], V=1)
    >>> pair.states
    ('level[a]', 'level[b]', 'growth[a]', 'growth[b]')
    """
    if _checked(model).series != 1:
        raise ValueError("model must be for a single series, such as dlm.polynomial(2).")
    listed = np.ndim(series) == 1
    names = np.array(series, str).tolist() if listed else range(1, count(series, "series") + 1)
    q = count(len(names), "The number of series")
    if len(set(names)) < q:
        raise ValueError(f"series repeats a name: {names}. Give each series its own.")
    if W is not None and (not isinstance(W, list | tuple | np.ndarray) or len(W) != model.size):
        raise ValueError(f"W must list one {q} x {q} variance for each of {list(model.states)}.")

    def copies(term: Term) -> Term:
        return term.holding(np.kron(term.values, np.eye(q)))

    blocks, discounted = [], {i for d in model.discounts for i in d.blocks}
    for i, (block, span) in enumerate(zip(model.blocks, model.components.values(), strict=True)):
        if block.zero_sum:
            raise ValueError(f"The effects of {block.name} cannot be copied. Use dlm.fourier().")
        fixed, ratio = copies(block.W), copies(block.W_ratio)
        if W is not None:
            parts = aligned([as_variance(part, "W", q) for part in W[span]])
            fixed = parts[0].holding(block_diagonal([part.values for part in parts]))
            ratio = as_variance(0, "W_ratio", len(block.states) * q)
            if i in discounted and fixed.values.any():
                raise ValueError(f"{block.name} would have both W and a discount. Make its W 0.")
        blocks.append(
            _widened(
                block,
                lambda b: {"F": copies(b.F), "G": copies(b.G)},
                states=tuple(f"{state}[{name}]" for state in block.states for name in names),
                W=fixed,
                W_ratio=ratio,
                stationary=tuple(s * q + j for s in block.stationary for j in range(q)),
            )
        )
    if V is None:
        own = model.noise._replace(V=model.noise.V and copies(model.noise.V))
        return DLM.of(blocks, model.discounts, own)
    return DLM.of(blocks, model.discounts, Noise(k=model.noise.k)) + noise(as_variance(V, "V", q))


def common_factor(model: DLM, loadings: Any) -> DLM:
    """Let several series share one component, each multiplied by its loading.

    For a model of p series, ``loadings`` is p x q, laid out like F. Add other factors, the
    series' own components and ``dlm.noise(V)`` with ``+``.

    >>> from dlm_teach.multivariate import common_factor
    >>> (common_factor(dlm.polynomial(1, W=1), [1, 0.8, 0.5]) + dlm.noise(2)).F
    array([[1. , 0.8, 0.5]])
    """
    if any(part is not None for part in _checked(model).noise):
        raise ValueError("A factor has no observation noise. Add dlm.noise(V) to the result.")
    return _seen_through(model, _design(loadings, "loadings", model.series))


def hierarchical(upper: DLM, F: Any, V: Any, *, deviations: bool = False) -> DLM:
    """Observe Y = F'θ + N[0, V], where θ is what the model ``upper`` would have observed.

    So upper's V is the spread of θ about its common mean, drawn afresh at each time. That is
    folded into the result's V, unless ``deviations`` keeps it as a last block of states.

    >>> from dlm_teach.multivariate import common_factor, hierarchical
    >>> shops = common_factor(dlm.polynomial(1, W=1), [1, 1]) + dlm.noise(4)
    >>> hierarchical(shops, np.eye(2), V=[1, 9]).V
    array([[ 5.,  0.], [ 0., 13.]])
    """
    spread = _checked(upper).noise.V
    if spread is None or upper.noise.k or any(b.W_ratio.values.any() for b in upper.blocks):
        raise ValueError("upper needs a plain dlm.noise(V), the spread of θ, and no W_ratio.")
    F, size = _design(F, "F", upper.series), upper.series
    model = _seen_through(upper, F) + noise(as_variance(V, "V", F.shape[1]))
    if deviations:
        block = DLM(F, np.zeros((size, size)), W=spread, name="deviation").blocks[0]
        return model + DLM.of([replace(block, stationary=tuple(range(size)))], [], Noise())
    F, spread = aligned([F, spread])
    return model + noise(F.holding(F.values.mT @ spread.values @ F.values))


def vector_arma(phi: Any = (), psi: Any = (), variance: Any = None, *, name: str = "arma") -> DLM:
    """X_t = Σ Φ_i X_{t-i} + ε_t + Σ Ψ_j ε_{t-j}, for lists of q x q matrices ``phi`` and ``psi``.

    ε has the q x q ``variance``. Add ``dlm.noise(0)`` to observe X exactly. With no prior it
    starts from its stationary law.

    >>> from dlm_teach.multivariate import vector_arma
    >>> model = vector_arma(phi=[[[0.5, 0.2], [0, 0.5]]], variance=1) + dlm.noise(0)
    >>> dlm.forecast(dlm.filter(model, [[2, 10]]), 1).f.round(6)
    array([[3., 5.]])
    """
    if variance is None:
        raise ValueError("vector_arma needs the variance of the shocks, such as variance=1.")
    ar, ma = numbers(phi, "phi"), numbers(psi, "psi")
    q = next((X.shape[-1] for X in (ar, ma) if X.ndim and X.size), None)
    size = as_variance(variance, "variance", q)
    q = size.shape[0]
    for label, X in [("phi", ar), ("psi", ma)]:
        if X.size and (X.shape[1:] != (q, q) or not np.isfinite(X).all()):
            raise ValueError(f"{label} must be a list of finite {q} x {q} matrices, from lag 1 on.")
    ar, ma = ar.reshape(-1, q), ma.reshape(-1, q)
    n = max(len(ar), len(ma) + q)
    G, shock = np.eye(n, k=q), np.eye(n, q)
    G[: len(ar), :q], shock[q : q + len(ma)] = ar, ma
    block = DLM(np.eye(n, q), G, W=size.holding(shock @ size.values @ shock.T), name=name).blocks[0]
    return DLM.of([replace(block, stationary=tuple(range(n)))], [], Noise())


def vector_autoregression(y: Any, lags: int, *, discount: Any = None) -> DLM:
    """Regress on a constant and the last ``lags`` rows of y, for ``matrix_filter``.

    Filter it over y less its first ``lags`` rows. The states are the constant, every series at
    lag 1, every series at lag 2, and so on. One step ahead can be forecast without ``x``.

    >>> from dlm_teach.multivariate import vector_autoregression
    >>> vector_autoregression(np.ones((9, 2)), lags=1).states
    ('constant', 'y1 lag 1', 'y2 lag 1')
    """
    values, lags = numbers(y, "y"), count(lags, "lags")
    if values.ndim != 2 or len(values) <= lags:
        raise ValueError(f"y needs a column for each series, and more than {lags} row(s).")
    data = observations(y, values.shape[1])
    if np.isnan(values).any():
        when = data.index[np.isnan(values).any(1).argmax()]
        raise ValueError(f"y has a gap at {when}, so its lags are unknown. Try vector_arma().")
    back, rows = range(1, lags + 1), len(values) - lags + 1
    x = pd.DataFrame(
        np.hstack([np.ones((rows, 1)), *(values[lags - k :][:rows] for k in back)]),
        data.index[lags:].append(future_index(data.index, 1, len(values)))
        if data.labelled
        else None,
        ["constant", *(f"{name} lag {k}" for k in back for name in data.names)],
    )
    return regression(x, discount=discount, name="lags")


def _checked(model: DLM) -> DLM:
    check_model(model)
    return model


def _design(values: Any, name: str, rows: int) -> Term:
    term = as_term(values, name)
    array: Array = term.values[:, :, None] if len(term.shape) == 1 and rows == 1 else term.values
    if array.ndim != 4 or array.shape[2] != rows:
        raise ValueError(
            f"{name} has shape {term.shape}. Give {rows} row(s), with a column for each series."
        )
    return term.holding(array)


def _seen_through(model: DLM, F: Term) -> DLM:
    def widen(block: Block) -> dict[str, Any]:
        own, mixing = aligned([block.F, F])
        return {"F": own.holding(own.values @ mixing.values), "G": block.G}

    return DLM.of([_widened(block, widen) for block in model.blocks], model.discounts, Noise())
