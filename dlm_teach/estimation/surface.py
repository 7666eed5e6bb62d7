"""The log likelihood at many parameter values in one filter pass, and its derivatives."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.cycle import Array
from ..core.filtering import prepare
from ..core.fit import Fit
from ..core.loop import run
from ..core.model import DLM, Noise
from ..core.prior import Prior
from ..core.terms import Term

ENTRIES_A_PASS = 4_000_000  # of all the C in one pass, which bounds the memory
PARTS = ("F", "G", "W", "W_ratio")


@dataclass(frozen=True)
class Surface:
    """ℓ(params). It is -inf outside the bounds, and wherever the model cannot be made or run."""

    build: Callable[[Array], DLM]
    y: Any
    prior: Prior | None
    interventions: Any
    lower: Array
    upper: Array

    def model(self, params: Array) -> DLM | None:
        if (params < self.lower).any() or (params > self.upper).any():
            return None
        try:
            return self.build(params.copy())
        except (ValueError, ArithmeticError):
            return None

    def fenced(self, start: Array) -> "Surface":
        """Add the bounds that go without saying: 0 for a bare variance, 1 for a bare discount."""

        def ends(i: int, edge: float, outward: int) -> bool:
            here = np.arange(len(start)) == i
            outside, on = (np.where(here, edge + outward * by, start) for by in (1e-9, 0))
            return self.model(outside) is None and self.model(on) is not None

        lower = [0 if x >= 0 and ends(i, 0, -1) else self.lower[i] for i, x in enumerate(start)]
        upper = [1 if x <= 1 and ends(i, 1, 1) else self.upper[i] for i, x in enumerate(start)]
        return replace(self, lower=np.array(lower, float), upper=np.array(upper, float))

    def at(self, points: Array) -> Array:
        return self.of([self.model(params) for params in points])

    def of(self, models: Sequence[DLM | None]) -> Array:
        values = np.full(len(models), -np.inf)
        sound = {i: model for i, model in enumerate(models) if model is not None}
        if sound:
            values[list(sound)] = self._filter(list(sound.values()))
        return np.where(np.isfinite(values), values, -np.inf)

    def _filter(self, models: list[DLM]) -> Array:
        if len(models) == 1 or len(models) * len(self.y) * models[0].size ** 2 <= ENTRIES_A_PASS:
            try:
                task, layout = prepare(stacked(models), self.y, self.prior, self.interventions)
                return Fit(task, run(task), layout).loglik + np.zeros(len(models))
            except ValueError:  # one bad member stops a batch, so find it by halving
                if len(models) == 1:
                    return np.array([-np.inf])
        half = len(models) // 2
        return np.concatenate([self._filter(models[:half]), self._filter(models[half:])])

    def slopes(self, x: Array, h: Array) -> tuple[float, Array, Array]:
        """Return ℓ, its gradient and -∂²ℓ/∂x², which is NaN beside an edge."""
        values = self.at(np.vstack([x, x + np.diag(h), x - np.diag(h)]))
        rise, fall = values[1:].reshape(2, -1) - values[0]
        up, down = np.isfinite(rise), np.isfinite(fall)
        gradient = (np.where(up, rise, 0) - np.where(down, fall, 0)) / (h + h * (up & down))
        return values[0], gradient, np.where(up & down, -(rise + fall) / h**2, np.nan)

    def information(self, x: Array, h: Array) -> Array:
        """Return minus the Hessian of ℓ, by central differences."""
        steps, (i, j) = np.diag(h), np.triu_indices(len(x))
        moves = steps[i] + steps[j] * (i != j)[:, None]
        values = self.at(np.vstack([x, x + moves, x - moves]))
        bend = np.zeros((len(x), len(x)))
        bend[i, j] = bend[j, i] = 2 * values[0] - values[1:].reshape(2, -1).sum(0)
        own = np.diag(bend)
        mixed = (bend - own - own[:, None]) / 2
        return np.where(np.eye(len(x), dtype=bool), bend, mixed) / np.outer(h, h)


def stacked(models: Sequence[DLM]) -> DLM:
    """Return models of one shape as a batch."""
    first = models[0]
    if len(models) == 1:
        return first
    if len({_outline(model) for model in models}) > 1:
        raise ValueError("The models differ in more than their numbers.")
    blocks = []
    for group in zip(*(model.blocks for model in models), strict=True):
        parts = {k: _side_by_side([getattr(b, k) for b in group]) for k in PARTS}
        blocks.append(replace(group[0], **parts))
    discounts = [
        group[0]._replace(delta=_side_by_side([discount.delta for discount in group]))
        for group in zip(*(model.discounts for model in models), strict=True)
    ]
    noise = Noise(*map(_side_by_side, zip(*(model.noise for model in models), strict=True)))
    return DLM.of(blocks, discounts, noise)


def _outline(model: DLM) -> tuple[Any, ...]:
    shapes = tuple(term.values.shape for term in model.terms)
    law = model.noise.k if callable(model.noise.k) else None
    return shapes, law, tuple(part is None for part in model.noise)


def _side_by_side(terms: Sequence[Any]) -> Any:
    first = terms[0]
    if not isinstance(first, Term) or all(np.array_equal(first.values, t.values) for t in terms):
        return first
    return replace(first, values=np.concatenate([term.values for term in terms], 1), batched=True)


def variances(model: DLM) -> Iterator[tuple[str, Array, DLM]]:
    """Yield each variance's name, its size, and the model with only a tenth of it.

    Equal entries of a diagonal count as one variance, and so does all of an ARMA block's W.
    """
    if model.noise.V is not None:
        for entries, values, V in _each_shrunk(model.noise.V, whole=False):
            which = f" of series {entries[0] + 1}" if len(entries) < model.series else ""
            yield (
                f"V{which}",
                values,
                DLM.of(model.blocks, model.discounts, model.noise._replace(V=V)),
            )
    for (i, block), part in itertools.product(enumerate(model.blocks), ["W", "W_ratio"]):
        for entries, values, W in _each_shrunk(getattr(block, part), bool(block.stationary)):
            names = [block.states[j] for j in entries]
            name = block.name if len(names) == len(block.states) else " and ".join(names)
            changes: dict[str, Any] = {part: W}
            blocks = [*model.blocks[:i], replace(block, **changes), *model.blocks[i + 1 :]]
            yield f"W of {name}", values, DLM.of(blocks, model.discounts, model.noise)


def _each_shrunk(term: Term, whole: bool) -> Iterator[tuple[Array, Array, Term]]:
    sizes = np.diagonal(term.values, axis1=-2, axis2=-1).max((0, 1))
    sizes = np.full(len(sizes), sizes.max()) if whole else sizes
    for size in dict.fromkeys(sizes[sizes > 0]):
        factor = np.where(sizes == size, np.sqrt(0.1), 1)
        yield (
            np.flatnonzero(sizes == size),
            size,
            term.holding(term.values * np.outer(factor, factor)),
        )
