"""A model written out as arrays for a stretch of time."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .cycle import Array, outer
from .matrices import block_diagonal, join, root, sum_to_zero
from .model import DLM, check_model
from .terms import Term, aligned


def zero_sums(model: DLM) -> list[Array]:
    """Return an indicator of the states of each block whose effects sum to zero."""
    spans = zip(model.blocks, model.components.values(), strict=True)
    return [np.eye(model.size)[span].sum(0) for block, span in spans if block.zero_sum]


def centring(model: DLM) -> Array:
    """Return the matrix that takes the mean out of each zero-sum block."""
    return np.eye(model.size) - sum(outer(ones) / ones.sum() for ones in zero_sums(model))


class System:
    """F, G, V, W and the discounts of ``steps`` times from ``start``, as (time, batch, ...).

    The batch axis has length 1 where the batch shares a value. If V is learned, ``V`` is the
    known multiplier k of it, and ``fixed_W`` divides W by the current estimate S.
    """

    def __init__(self, model: DLM, steps: int, start: int = 0) -> None:
        check_model(model)
        self.model, self.steps, self.start = model, steps, start
        noise, blocks = model.noise, model.blocks
        self.learned = noise.V is None
        F = join([self._rows(block.F) for block in blocks])
        G, W, W_ratio = (
            block_diagonal([self._rows(getattr(block, name)) for block in blocks])
            for name in ("G", "W", "W_ratio")
        )
        for ones in zero_sums(model):
            W, W_ratio = (sum_to_zero(0 * ones, X, ones)[1] for X in (W, W_ratio))
            G = centring(model) @ G  # or discounting would inflate round-off in the sum
        V = np.eye(model.series)[None, None] if noise.V is None else self._rows(noise.V)
        if not self.learned and W_ratio.any():
            if model.series > 1:
                raise ValueError("W_ratio needs a single V to multiply. Give W instead.")
            W, W_ratio = W + W_ratio * V, 0 * W_ratio[:1, :1]
        if isinstance(noise.k, Term):
            V = V * self._rows(noise.k)[..., None, None]
        self.law: Callable[[Array], Array] | None = noise.k if callable(noise.k) else None
        self.no_regressor = self._full(np.isnan(F).any(-2))
        self._constants = {"V": V, "W": W, "W_ratio": W_ratio}
        self.has_W, self.has_W_ratio = bool(W.any()), bool(W_ratio.any())
        self.F, self.G = self._full(np.nan_to_num(F)), self._full(G)
        self.V, self.W, self.W_ratio = self._full(V), self._full(W), self._full(W_ratio)
        beta = np.ones((1, 1)) if noise.discount is None else self._rows(noise.discount)
        self.beta = self._full(beta)
        spans, identity = list(model.components.values()), np.eye(model.size)
        members = [sum(identity[spans[i]].sum(0) for i in d.blocks) for d in model.discounts]
        self.groups = np.reshape(members, (-1, model.size))  # one row of 0s and 1s a discount
        deltas = [self._rows(term) for term in aligned([d.delta for d in model.discounts])]
        self._delta = np.stack(deltas, -1) if deltas else np.ones((1, 1, 0))
        self.delta = self._full(self._delta)

    def _rows(self, term: Term) -> Array:
        return term.window(self.start, self.steps)

    def _full(self, values: Any) -> Array:
        return np.broadcast_to(values, (self.steps, *values.shape[1:]))

    def inflation(self, delta: Array) -> Array:
        """Return the matrix that, entry by entry, turns G C G' into the W of block discounting."""
        return np.tensordot(1 / delta - 1, outer(self.groups), 1)

    @cached_property
    def usual_inflation(self) -> Array:
        return self._full(self.inflation(self._delta))

    @cached_property
    def roots(self) -> Mapping[str, Array]:
        """Roots of V, W and W_ratio."""
        return {name: self._full(root(X)) for name, X in self._constants.items()}

    def fixed_W(self, t: int, S: Array) -> Array | float:
        """Return the part of W that does not come from discounting, in working units."""
        W = self.W_ratio[t] if self.has_W_ratio else 0.0
        if self.has_W:
            return W + (self.W[t] / S[..., None, None] if self.learned else self.W[t])
        return W

    def variance_law(self, f: Array) -> Array:
        """Return k(f) for forecasts f of shape (batch, q), as a factor for V."""
        assert self.law is not None
        k = np.asarray(self.law(f), float) * np.ones(f.shape)
        if not (np.isfinite(k) & (k > 0)).all():
            raise ValueError(
                f"The noise's k gave {k.min():g} for a forecast of {f.flat[np.argmin(k)]:g}. "
                "Make k positive there, or give a prior that keeps the forecasts in range."
            )
        return outer(np.sqrt(k))
