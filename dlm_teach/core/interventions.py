"""What a forecaster may tell the model at one time (W&H §11.2)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .cycle import Array
from .matrices import join, lower_triangular, root, sum_to_zero
from .series import position
from .system import System, centring, zero_sums
from .terms import Term, as_discount, as_mean, as_variance


@dataclass(frozen=True)
class Intervention:
    """One action, as made by ``ignore``, ``shift``, ``new_prior`` or ``rediscount``."""

    kind: str
    mean: Any = None
    variance: Any = None
    component: str | int | None = None


def ignore() -> Intervention:
    """Treat this time's observation as a gap. Give a list to do several things at one time.

    >>> model, prior = dlm.DLM(F=1, G=1, V=1), dlm.Prior(m=0, C=1)
    >>> dlm.filter(model, [2, 999], prior, interventions={2: dlm.ignore()}).m[:, 0]
    array([1., 1.])
    """
    return Intervention("ignore")


def shift(h: Any = 0, H: Any = 0, *, component: str | int | None = None) -> Intervention:
    """Add N[h, H] to the state, or to one component, on top of the usual evolution.

    >>> model, prior = dlm.DLM(F=1, G=1, V=100, W=5), dlm.Prior(m=143, C=20)
    >>> fit = dlm.filter(model, [326], prior, interventions={1: dlm.shift(h=143, H=895)})
    >>> fit.f, fit.Q
    (array([286.]), array([1020.]))
    """
    as_variance(H, "H")
    return Intervention("shift", h, H, component)


def new_prior(a: Any, R: Any, *, component: str | int | None = None) -> Intervention:
    """Replace this time's prior by N[a, R]; for one component, independently of the others.

    >>> model, prior = dlm.DLM(F=1, G=1, V=1), dlm.Prior(m=0, C=1)
    >>> dlm.filter(model, [2, 9], prior, interventions={2: dlm.new_prior(10, 3)}).f
    array([ 0., 10.])
    """
    as_variance(R, "R")
    return Intervention("new_prior", a, R, component)


def rediscount(
    discount: Any = None, *, component: str | int | None = None, noise: Any = None
) -> Intervention:
    """Use another discount for one step: in every discounted block, or in one component.

    ``noise`` does the same for the discount on a learned V.

    >>> model = dlm.polynomial(1, discount=0.9) + dlm.noise(1)
    >>> dlm.filter(model, [5], dlm.Prior(m=0, C=1), interventions={1: dlm.rediscount(0.1)}).R
    array([[[10.]]])
    """
    given = {"discount": discount, "noise": noise}
    terms = [None if value is None else as_discount(value, name) for name, value in given.items()]
    return Intervention("rediscount", terms[0], terms[1], component)


@dataclass
class Event:
    """All that is done at one time, as arrays over the whole state with a batch axis."""

    ignored: bool = False
    h: Array | float = 0.0
    H_root: Array | None = None  # in the data's units, like R_root
    replaced: Array | None = None  # marks the states that get a new prior
    a: Array | float = 0.0
    R_root: Array | None = None
    delta: Array | None = None
    beta: Array | None = None
    terms: list[Term] = field(default_factory=list)

    def in_working_units(self, U: Array, S: Array) -> Array:
        if not S.all():
            raise ValueError(
                "An intervention's variance is in the data's units, but nothing is known about "
                "V at that time. Intervene later, or give a prior with n and S."
            )
        return U / np.sqrt(S)[..., None, None]

    def new_root(self, M: Array, S: Array) -> Array:
        """Given a root M of the routine R, return a root of the R that replaces it."""
        assert self.replaced is not None and self.R_root is not None
        return join([M * ~self.replaced, self.in_working_units(self.R_root, S)])

    def gain(self, R: Array, S: Array) -> Array:
        """Return K, which maps the routine prior onto the new one (W&H Lemma 11.1)."""
        M = root(R)
        old, new = lower_triangular(M)[1], lower_triangular(self.new_root(M, S))[1]
        return (np.linalg.pinv(old) @ new).mT


def schedule(
    interventions: Mapping[Any, Any] | None, index: pd.Index, system: System
) -> dict[int, Event]:
    """Check the interventions and key them by row."""
    if not isinstance(interventions, Mapping | None):
        raise ValueError("interventions must map times to actions, as in {10: dlm.ignore()}.")
    events: dict[int, Event] = {}
    for label, actions in (interventions or {}).items():
        t = position(index, label)
        for action in actions if isinstance(actions, list | tuple) else [actions]:
            if not isinstance(action, Intervention):
                raise ValueError(
                    f"The intervention at {label} is {action!r}. "
                    "Use dlm.ignore(), dlm.shift(h, H) or dlm.new_prior(a, R)."
                )
            event = events.setdefault(t, Event())
            if action.kind == "ignore":
                event.ignored = True
            elif action.kind == "rediscount":
                _add_discount(event, action, system, t)
            else:
                _add_moments(event, action, system, label)
    return events


def _rows(action: Intervention, system: System) -> Array:
    span = slice(None) if action.component is None else system.model.locate(action.component)
    return np.eye(system.model.size)[span]


def _add_discount(event: Event, action: Intervention, system: System, t: int) -> None:
    delta, beta = action.mean, action.variance
    event.terms += [term for term in (delta, beta) if term is not None]
    if beta is not None:
        event.beta = beta.values[0]
    if delta is not None:
        chosen = system.groups @ _rows(action, system).sum(0) > 0
        if not chosen.any():
            raise ValueError("rediscount found no discount to change. Give the block discount=1.")
        usual = system.delta[t] if event.delta is None else event.delta
        event.delta = np.where(chosen, delta.values[0, :, None], usual)


def _add_moments(event: Event, action: Intervention, system: System, label: Any) -> None:
    rows, adding = _rows(action, system), action.kind == "shift"
    mean = as_mean(action.mean, f"{'h' if adding else 'a'} at {label}", len(rows))
    variance = as_variance(action.variance, f"{'H' if adding else 'R'} at {label}", len(rows))
    event.terms += [mean, variance]
    m, C = mean.values[0] @ rows, rows.T @ variance.values[0] @ rows
    for ones in zero_sums(system.model):
        m, C = sum_to_zero(m, C, ones)
    U = root(C) @ centring(system.model)
    if adding:
        event.h = event.h + m
        if U.any():
            event.H_root = U if event.H_root is None else join([event.H_root, U])
        return
    marked, taken = rows.any(0), np.zeros(1, bool) if event.replaced is None else event.replaced
    if (marked & taken).any():
        raise ValueError(f"Two new priors at {label} cover the same states. Keep one of them.")
    event.replaced, event.a = marked | taken, event.a + m
    event.R_root = U if event.R_root is None else join([event.R_root, U])
