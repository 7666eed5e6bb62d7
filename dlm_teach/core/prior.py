"""What is believed before the data, or carried over from an earlier fit."""

from copy import deepcopy
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag

from .cycle import Array
from .terms import as_term, as_variance


class Carried(NamedTuple):
    """What a fit hands on besides its moments. Arrays have a leading batch axis."""

    time: int  # observations so far, gaps included
    U: Array  # root of C, in units of V if that is learned
    flat: Array  # rows that span the directions still unknown
    held: Array  # root of the last W that discounting made
    in_gap: Array  # whether that W is to be used again


@dataclass(frozen=True, eq=False, repr=False)
class Prior:
    """The state is N[m, C] at t = 0 and evolves once before the first observation.

    With ``t=1``, m and C are a₁ and R₁ and do not evolve. To learn V, give a guess ``S`` that
    is worth ``n`` observations; C is then a Student-t scale. To start with no view on V, give
    ``C_ratio``, the variance as a multiple of V, instead of C, n and S. Priors add with ``+``
    in the order of the components, and ``dlm.flat()`` stands for a component with no prior.

    >>> dlm.Prior(m=130, C=400)
    Prior(m=130, C=400)
    >>> (dlm.Prior(m=[100, 2], C=[25, 1], n=5, S=4) + dlm.Prior(m=0.5, C=0.1)).m
    array([100. ,   2. ,   0.5])
    """

    INTERNAL = ("parts", "carried", "variance", "size")
    m: Any = None
    C: Any = None
    n: Any = None
    S: Any = None
    t: int = 0
    _: KW_ONLY
    C_ratio: Any = None
    flat: Any = None  # rows that span the directions with no prior; True for all of them
    parts: tuple["Prior", ...] = field(default=())
    carried: Carried | None = None

    def __post_init__(self) -> None:
        for name in ("m", "C", "C_ratio"):  # or a later change to the caller's array would show
            object.__setattr__(self, name, deepcopy(getattr(self, name)))
        if self.parts or self.carried is not None or self.flat is True:
            return
        if self.t not in (0, 1):
            raise ValueError(f"t is {self.t!r}. Use 0 for m₀ and C₀, or 1 for a₁ and R₁.")
        if self.m is None or (self.C is None) == (self.C_ratio is None):
            raise ValueError("A Prior needs m, and one of C and C_ratio: Prior(m=0, C=1).")
        as_term(self.m, "m")
        as_variance(self.variance, "C")
        if (self.n is None) != (self.S is None):
            raise ValueError("n and S go together: S guesses V, and n is what the guess is worth.")
        for name, value in [("n", self.n), ("S", self.S)]:
            term = as_term(1 if value is None else value, name)
            if term.shape != () or (term.values <= 0).any():
                raise ValueError(f"{name} must be one number above 0, such as {name}=1.")

    @property
    def variance(self) -> Any:
        return self.C_ratio if self.C is None else self.C

    @property
    def size(self) -> int | None:
        """The number of states, if the shapes say."""
        terms = [as_term(v, "m") for v in (self.m, self.variance) if v is not None]
        return next((term.shape[0] for term in terms if term.shape), None)

    def __add__(self, other: "Prior") -> "Prior":
        if not isinstance(other, Prior):
            return NotImplemented
        parts = (*(self.parts or (self,)), *(other.parts or (other,)))
        times = {part.t for part in parts if part.flat is not True} or {1}
        if len(times) > 1:
            raise ValueError("One prior is for t = 0 and another for t = 1. Give them the same t.")
        guesses = [(part.n, part.S) for part in parts if part.n is not None]
        for guess in guesses[1:]:
            ours, first = (
                [as_term(v, "n").values.tolist() for v in g] for g in (guess, guesses[0])
            )
            if ours != first:
                raise ValueError("The priors disagree about n and S. Give them in one prior only.")
        n, S = guesses[0] if guesses else (None, None)
        return Prior(*_side_by_side(parts), n, S, times.pop(), parts=parts)

    def __repr__(self) -> str:
        if self.parts:
            return " + ".join(map(repr, self.parts))
        if self.flat is True:
            return "flat()"
        shown = {name: getattr(self, name) for name in ("m", "C", "C_ratio", "n", "S")}
        shown["t"] = self.t or None
        return f"Prior({', '.join(f'{k}={v}' for k, v in shown.items() if v is not None)})"


def _side_by_side(parts: tuple[Prior, ...]) -> tuple[Array | None, Array | None]:
    """The moments of a sum, for reading; the filter sizes each part by its component."""
    if any(part.C is None for part in parts):
        return None, None
    means = [as_term(part.m, "m") for part in parts]
    variances = [as_variance(part.C, "C", part.size) for part in parts]
    if any(term.batched for term in means + variances):
        return None, None
    m = [m.plain() * np.ones(C.shape[0]) for m, C in zip(means, variances, strict=True)]
    return np.concatenate(m), block_diag(*(C.plain() for C in variances))


def flat(size: int | None = None) -> Prior:
    """No prior for one component (or for ``size`` states), to add to the priors of others.

    >>> model = dlm.polynomial(1) + dlm.regression([1, 2, 3]) + dlm.noise(1)
    >>> dlm.filter(model, [5, 7, 9], dlm.flat() + dlm.Prior(m=2, C=1)).f
    array([nan,  7.,  9.])
    """
    return Prior(m=None if size is None else np.zeros(size), t=1, flat=True)
