"""One model in other coordinates: similar, equivalent and canonical forms (W&H §5.3, §5.4)."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ..core.cycle import Array
from ..core.matrices import root, root_square
from ..core.model import DLM, Noise
from ..core.terms import as_term, as_variance
from .constant import Constant, check_constant, constant, distinct_eigenvalues, stacked, unseen

__all__ = ["canonical", "equivalent", "reparametrise", "similarity"]

CLOSE = 1e-7


class Canonical(NamedTuple):
    """The canonical model, and the H that takes the original state to its state."""

    model: DLM
    H: Array


def similarity(model: DLM, other: DLM) -> Array:
    """Return H = T⁻¹T₁, which takes the state of ``other`` to that of ``model`` (W&H Theorem 5.1).

    Both must be observable, and their G must have the same eigenvalues.

    >>> now_and_before = dlm.DLM(F=[1, 0], G=[[2, -1], [1, 0]])
    >>> similarity(dlm.polynomial(2), now_and_before).round(9) + 0
    array([[ 1.,  0.],
           [ 1., -1.]])
    """
    one = _observable(_bare(model, "model"), "model")
    two = _observable(_bare(other, "other"), "other")
    H = _map(one, two)
    if H is None:
        raise ValueError(
            "model and other are not similar: their G have different eigenvalues. "
            "Compare the two with canonical()."
        )
    return one.basis @ H @ two.basis.T


def equivalent(model: DLM, other: DLM) -> bool:
    """Say whether two observable models are one, written in two ways (W&H Definition 5.4).

    They then forecast alike, given priors that ``similarity``'s H maps to one another.

    >>> growth = dlm.polynomial(2, W=[0, 1]) + dlm.noise(5)
    >>> equivalent(growth, dlm.DLM(F=[1, 0], G=[[0, 1], [-1, 2]], V=5, W=[0, 1]))
    True
    """
    one, two = _observable(model, "model"), _observable(other, "other")
    same_discount = _discount(one, "model") == _discount(two, "other")
    H = _map(one, two)
    if H is None or not same_discount or one.system.learned != two.system.learned:
        return False
    W, sd = H @ two.W @ H.T, np.sqrt(np.diag(abs(one.W)))
    rounding = 1e-12 * (abs(H) @ abs(two.W) @ abs(H).T).max()
    same_W = (abs(W - one.W) <= CLOSE * np.outer(sd, sd) + rounding).all()
    same_V = np.allclose(one.V, two.V, CLOSE, 0) and one.system.beta == two.system.beta
    return bool(same_W and same_V)


def reparametrise(model: DLM, H: Any) -> DLM:
    """Return the equivalent model whose state is Hθ. Its prior should be N[Hm, HCH'].

    >>> two_levels = dlm.DLM(F=[1, 1], G=np.eye(2), V=1, W=[3, 1])
    >>> reparametrise(two_levels, [[1, 1], [1, -1]]).F  # their sum and their difference
    array([1., 0.])
    """
    old, H = constant(model), np.atleast_2d(as_term(H, "H").plain())
    n = model.size
    if len(old.G) < n:
        raise ValueError("model has effects that sum to zero. Start from canonical(model).model.")
    if H.shape != (n, n) or np.linalg.cond(H / np.maximum(abs(H).max(1), 1e-300)[:, None]) > 1e14:
        raise ValueError(
            f"H must be an invertible {n} x {n} matrix, with a row for each new state."
        )
    inverse = np.linalg.inv(H)
    return _rebuilt(old, inverse.T @ old.F, H @ old.G @ inverse, H)


def canonical(model: DLM) -> Canonical:
    """Return the real canonical equivalent of an observable model (W&H Definition 5.11).

    Its G has a Jordan block for each real eigenvalue, and then a rotation for each complex
    pair, slowest first. The result has ``.model`` and ``.H``.

    >>> canonical(dlm.DLM(F=[-6, 5], G=[[9, 16], [-4, -7]])).model.G.round(9)
    array([[1., 1.],
           [0., 1.]])
    """
    old = _observable(model, "model")
    Fs, Gs = [], []
    for value, r in distinct_eigenvalues(old.G):
        a, b = value.real, value.imag
        unit = np.array([[a, b], [-b, a]] if b else [[a]])
        Gs.append(np.kron(np.eye(r), unit) + np.eye(r * len(unit), k=len(unit)))
        Fs.append(np.tile([1.0, 0.0], r) if b else np.eye(r)[0])
    F, G = np.concatenate(Fs)[:, None], block_diag(*Gs)
    H = _solve(F, G, old)
    return Canonical(_rebuilt(old, F, G, H), H @ old.basis.T)


def _bare(model: DLM, name: str) -> DLM:
    """Drop the variances, on which similarity does not depend."""
    check_constant(model, name, "FG")
    zeros = [as_variance(0, "W", len(block.states)) for block in model.blocks]
    blocks = [replace(b, W=W, W_ratio=W) for b, W in zip(model.blocks, zeros, strict=True)]
    return DLM.of(blocks, [], Noise())


def _observable(model: DLM, name: str) -> Constant:
    result = constant(model, name)
    if model.series > 1:
        raise ValueError(f"{name} is for {model.series} series. Give an F with one column.")
    if unseen(result.F, result.G).size:
        raise ValueError(
            f"{name} is not observable. Remove the states that observability({name}) names."
        )
    return result


def _discount(model: Constant, name: str) -> float:
    if model.single_discount is None:
        raise ValueError(
            f"{name} is discounted by block, and new coordinates would mix the blocks. "
            "Give W, or one discount with dlm.discounted()."
        )
    return model.single_discount


def _map(one: Constant, two: Constant) -> Array | None:
    mine, theirs = distinct_eigenvalues(one.G), distinct_eigenvalues(two.G)
    if len(mine) != len(theirs) or not np.allclose(mine, theirs, CLOSE, CLOSE):
        return None
    return _solve(one.F, one.G, two)


def _solve(F: Array, G: Array, old: Constant) -> Array:
    T = stacked(F, G)
    if np.linalg.cond(T / abs(T).max(0)) > 1e10:
        raise ValueError(
            "The eigenvalues of G are so close together that H would lose most of its digits. "
            "Leave out the slowest cycles, or treat the components one at a time."
        )
    return np.linalg.solve(T, stacked(old.F, old.G))


def _rebuilt(old: Constant, F: Array, G: Array, H: Array) -> DLM:
    delta, model = _discount(old, "model"), old.system.model
    W = root_square(root(old.W) @ H.T)
    key = "W_ratio" if old.system.learned else "W"
    given: dict[str, Any] = {"discount": delta} if delta < 1 else {key: W}
    new = DLM(F if model.matrix_F or model.series > 1 else F[:, 0], G, **given)
    return new + DLM.of([], [], model.noise)
