"""The model {F, G, V, W}, as a sum of blocks and an observation noise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .cycle import Array
from .matrices import block_diagonal, join
from .terms import Term, aligned, as_discount, as_mean, as_term, as_variance, batch_size


class Regressors(NamedTuple):
    """The outside series that drive a block, and how they make its F and G."""

    x: Array  # (T, columns), with NaN in gaps
    build: Callable[[Array], tuple[Array, Array]]  # x -> F (T, n), and G (n, n) or (T, n, n)
    dates: pd.Index | None = None
    columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class Block:
    """One component's share of the state."""

    name: str
    states: tuple[str, ...]
    F: Term  # n x q
    G: Term
    W: Term  # in the data's units
    W_ratio: Term  # in units of V
    zero_sum: bool = False
    stationary: tuple[int, ...] = ()  # states that start from their stationary law
    regressors: Regressors | None = None

    def driven_by(self, regressors: Regressors) -> "Block":
        F, G = regressors.build(regressors.x)
        name = f"x of {self.name}"
        G_term = Term(name, G[:, None], True) if G.ndim == 3 else Term("G", G[None, None])
        F_term = Term(name, F[:, None, :, None], True)
        return replace(self, F=F_term, G=G_term, regressors=regressors)


class Discount(NamedTuple):
    """A discount factor and the run of blocks that it treats as one."""

    blocks: range
    delta: Term


class Noise(NamedTuple):
    """The observation variance k V, with V learned if it is None."""

    V: Term | None = None
    discount: Term | None = None
    k: Term | Callable[[Array], Array] | None = None


class DLM:
    """A dynamic linear model: Y = F'θ + N[0, V], and θ moves to Gθ + N[0, W].

    Give at most one of ``W``, ``discount`` and ``W_ratio`` (W as a multiple of V); with none
    the state has no noise. Without ``V``, V is learned. For V and W a number means that
    multiple of I and a flat list is a diagonal. Models add with ``+``.

    >>> dlm.DLM(F=[1, 0], G=[[1, 1], [0, 1]], V=100, discount=0.9, name="trend")
    DLM with 2 states: trend (discount 0.9); V = 100
    """

    INTERNAL = ("of", "terms", "locate", "combination")  # left out of the API page
    blocks: tuple[Block, ...]
    discounts: tuple[Discount, ...]
    noise: Noise
    matrix_F: bool  # F came as a matrix, so even a single series may be a vector

    def __init__(
        self,
        F: Any,
        G: Any,
        V: Any = None,
        W: Any = None,
        *,
        discount: Any = None,
        W_ratio: Any = None,
        name: str = "state",
        states: Sequence[str] | None = None,
    ) -> None:
        given = {"W": W, "discount": discount, "W_ratio": W_ratio}
        both = [key for key, value in given.items() if value is not None]
        if len(both) > 1:
            raise ValueError(f"{name} has both {both[0]} and {both[1]}. Give only one of them.")
        F, G = as_term(F, "F"), as_term(G, "G")
        self.matrix_F = len(F.shape) == 2
        n, q = (*F.shape, 1, 1)[:2]
        if len(F.shape) > 2:
            raise ValueError(f"F has shape {F.shape}. If it varies, wrap it in dlm.over_time().")
        if G.shape != (n, n) and not (n == 1 and G.shape in [(), (1,)]):
            raise ValueError(
                f"G has shape {G.shape}, but F has {n} row(s), one for each state. "
                f"Make G {n} x {n}, or wrap what varies with time in dlm.over_time()."
            )
        if states is None:
            states = [name] if n == 1 else [f"{name} {i + 1}" for i in range(n)]
        if len(states) != n:
            raise ValueError(f"states has {len(states)} names. Give {n}, one for each state.")
        block = Block(
            name,
            tuple(states),
            F.holding(F.values.reshape(*F.values.shape[:2], n, q)),
            G.holding(G.values.reshape(*G.values.shape[:2], n, n)),
            as_variance(0 if W is None else W, "W", n),
            as_variance(0 if W_ratio is None else W_ratio, "W_ratio", n),
        )
        self.blocks = (block,)
        self.discounts = () if discount is None else (Discount(range(1), as_discount(discount)),)
        self.noise = Noise(None if V is None else as_variance(V, "V", q))
        batch_size(self.terms)

    @classmethod
    def of(cls, blocks: Sequence[Block], discounts: Sequence[Discount], noise: Noise) -> "DLM":
        """Assemble a model from checked parts."""
        model = cls.__new__(cls)
        model.blocks, model.discounts, model.noise = tuple(blocks), tuple(discounts), noise
        model.matrix_F = False
        batch_size(model.terms)
        return model

    def __add__(self, other: "DLM") -> "DLM":
        if not isinstance(other, DLM):
            return NotImplemented
        if self.blocks and other.blocks and self.series != other.series:
            raise ValueError(
                f"One model's F is for {self.series} series and the other's for {other.series}. "
                "Give both the same number of columns."
            )
        blocks = list(self.blocks)
        for block in other.blocks:
            name, copy = block.name, 1
            while name in [b.name for b in blocks]:
                copy += 1
                name = f"{block.name} {copy}"
            blocks.append(replace(block, name=name))
        offset = len(self.blocks)
        moved = [
            Discount(range(d.blocks.start + offset, d.blocks.stop + offset), d.delta)
            for d in other.discounts
        ]
        series = blocks[0].F.shape[1] if blocks else None
        noise = _add_noise(self.noise, other.noise, series)
        total = DLM.of(blocks, [*self.discounts, *moved], noise)
        total.matrix_F = self.matrix_F or other.matrix_F
        return total

    @property
    def terms(self) -> list[Term]:
        of_blocks = [term for b in self.blocks for term in (b.F, b.G, b.W, b.W_ratio)]
        of_noise = [term for term in self.noise if isinstance(term, Term)]
        return of_blocks + [d.delta for d in self.discounts] + of_noise

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states, in order."""
        return tuple(state for block in self.blocks for state in block.states)

    @property
    def size(self) -> int:
        """The number of states."""
        return len(self.states)

    @property
    def series(self) -> int:
        """The number of values observed at each time."""
        return self.blocks[0].F.shape[1] if self.blocks else 1

    @property
    def components(self) -> dict[str, slice]:
        """Where each component's states stand."""
        edges = np.cumsum([0] + [len(block.states) for block in self.blocks]).tolist()
        return {b.name: slice(edges[i], edges[i + 1]) for i, b in enumerate(self.blocks)}

    def locate(self, component: str | int) -> slice:
        """Find a component's states from its name or its position in the sum."""
        spans = self.components
        if isinstance(component, str) and component in spans:
            return spans[component]
        if isinstance(component, int | np.integer) and -len(spans) <= component < len(spans):
            return list(spans.values())[component]
        raise ValueError(f"There is no component {component!r}. Choose from {list(spans)}.")

    def combination(self, which: str | int | Sequence[float] | Array) -> Term:
        """Return x such that x'θ is the state with this name or position, or check a given x."""
        names = self.states
        if isinstance(which, str | int | np.integer):
            if which not in (*names, *range(-len(names), len(names))):
                raise ValueError(f"There is no state {which!r}. Choose from {list(names)}.")
            if names.count(which) > 1:
                raise ValueError(f"Several states are called {which!r}. Give a position instead.")
            which = np.eye(len(names))[names.index(which) if isinstance(which, str) else which]
        return as_mean(which, "The vector of states", len(names))

    def _whole(self, part: str) -> Array:
        terms = aligned([getattr(block, part) for block in self.blocks])
        values = [term.values for term in terms]
        return terms[0].holding(join(values) if part == "F" else block_diagonal(values)).plain()

    @property
    def F(self) -> Array:
        """The whole F. As for G, V and W, time and batch axes lead if there are any."""
        return self._whole("F")[..., 0] if self.series == 1 else self._whole("F")

    @property
    def G(self) -> Array:
        """The whole G, with a block for each component."""
        return self._whole("G")

    @property
    def W(self) -> Array:
        """The fixed part of W, which is zero in a block with a discount or a W_ratio."""
        return self._whole("W")

    @property
    def V(self) -> Array | None:
        """The observation variance, or None if it is learned."""
        if self.noise.V is None:
            return None
        V = self.noise.V.plain().copy()
        return V[..., 0, 0][()] if V.shape[-1] == 1 else V

    def __repr__(self) -> str:
        def brief(term: Term) -> str:
            return f"{term.values.item():g}" if term.values.size == 1 else "as given"

        deltas = {i: f"discount {brief(d.delta)}" for d in self.discounts for i in d.blocks}
        parts = []
        for i, block in enumerate(self.blocks):
            fixed = [f"{t.name} {brief(t)}" for t in (block.W, block.W_ratio) if t.values.any()]
            parts.append(f"{block.name} ({deltas.get(i, fixed[0] if fixed else 'static')})")
        V = "V learned" if self.noise.V is None else f"V = {brief(self.noise.V)}"
        count = f"{self.size} state{'s' * (self.size != 1)}"
        return f"DLM with {count}: {' + '.join(parts) or 'noise only'}; {V.replace('= as', 'as')}"


def check_model(model: Any, name: str = "model") -> None:
    """Refuse anything but a model that has a state."""
    if not isinstance(model, DLM) or not model.blocks:
        raise ValueError(f"{name} must be a DLM with a state, such as dlm.polynomial(1).")


def _add_noise(one: Noise, two: Noise, series: int | None) -> Noise:
    known = [noise.V for noise in (one, two) if noise.V is not None]
    series = series or max([V.shape[0] for V in known], default=1)
    known = [V.holding(V.values[..., 0, 0]) if V.shape == (1, 1) else V for V in known]
    known = aligned([as_variance(V, "V", series) for V in known])
    V = known[0].holding(np.sum([term.values for term in known], 0)) if known else None
    if (one.discount and two.discount) or (one.k and two.k):
        raise ValueError("Both models set the noise's discount or k. Set it in one dlm.noise().")
    if V is not None and (one.discount or two.discount):
        raise ValueError("V is given, so the noise cannot have a discount. Leave out one of them.")
    return Noise(V, one.discount or two.discount, one.k or two.k)


def discounted(model: DLM, discount: Any) -> DLM:
    """Put one discount factor on the whole of a model, in place of one for each block.

    >>> dlm.discounted(dlm.polynomial(1) + dlm.regression([1, 2, 3]), 0.95)
    DLM with 2 states: trend (discount 0.95) + regression (discount 0.95); V learned
    """
    for block in model.blocks:
        if block.W.values.any() or block.W_ratio.values.any():
            raise ValueError(f"{block.name} would have both W and a discount. Remove its W.")
    whole = Discount(range(len(model.blocks)), as_discount(discount))
    result = DLM.of(model.blocks, [whole], model.noise)
    result.matrix_F = model.matrix_F
    return result
