"""Multi-process models of class II: the regime may change at every time (W&H §12.3, §12.4)."""

import warnings
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ..core.cycle import Array
from ..core.filtering import prepare
from ..core.matrices import diagonal, sum_to_zero
from ..core.model import DLM
from ..core.prior import Prior
from ..core.system import zero_sums
from ..core.terms import Term, as_discount, as_mean, as_term, as_variance, count
from .branching import Histories, Rules, follow
from .collapsing import log_probabilities
from .switched import Switched

__all__ = ["Regime", "switching"]

MOST_BRANCHES = 4**8
SWAMPED = 1e-10  # a ratio V/Q below which the update keeps under six digits


@dataclass(frozen=True)
class Regime:
    """One thing that may happen at any time, on top of what the model does anyway.

    V is multiplied by ``V_times``, and N[h, W] is added to the state, in the data's units.
    ``discounts`` has a factor for each state: before G acts, that state gets extra noise of
    variance C_ii (1/δ - 1), as in W&H's equation 12.23.

    >>> from dlm_teach.mixtures import Regime
    >>> Regime("outlier", 0.05, V_times=100)
    Regime(name='outlier', probability=0.05, V_times=100, h=0, W=0, discounts=None)
    """

    name: str
    probability: float
    _: KW_ONLY
    V_times: float = 1
    h: Any = 0
    W: Any = 0
    discounts: Any = None


def switching(
    model: DLM,
    y: Any,
    prior: Prior,
    *,
    regimes: Sequence[Regime],
    transitions: Any = None,
    memory: int = 1,
) -> Switched:
    """Filter under every regime at once, and weigh them: the Harrison-Stevens filter.

    Each time draws its regime afresh. With ``transitions``, whose row i holds the chances of
    what follows regime i, the regimes' own probabilities are those for t = 0. Paths that agree
    on their last ``memory`` regimes are collapsed into one, so the first ``memory + 1`` steps are
    exact. y may be a vector and have gaps, and V may be learned, but the prior must be proper.

    >>> from dlm_teach.mixtures import Regime, switching
    >>> blip, step = Regime("blip", 0.05, V_times=99), Regime("step", 0.05, W=98)
    >>> regimes = [Regime("calm", 0.9), blip, step]
    >>> fit = switching(dlm.DLM(F=1, G=1, V=1), [0, 9, 9], dlm.Prior(m=0, C=1), regimes=regimes)
    >>> fit.p[1].round(2), fit.second_look[1].round(2)
    (array([0. , 0.5, 0.5]), array([0.  , 0.01, 0.99]))
    """
    task, layout = prepare(model, y, prior)
    if layout.batch:
        raise ValueError("switching follows one model at a time. Leave out dlm.each().")
    m, C, n, S = task.start.belief
    if task.start.carried.flat.any() or not S.all():
        raise ValueError(
            "Regimes are weighed by their forecasts, so switching needs a proper prior: "
            "Prior(m, C), with n and S if V is learned."
        )
    if task.system.no_regressor[:, 0][~np.isnan(task.y[:, 0])].any():
        when = task.index[np.argmax((task.system.no_regressor & ~np.isnan(task.y)).any((1, 2)))]
        raise ValueError(f"x has a gap at {when}. Fill it in, or make y a gap there too.")
    log_p, rules = _rules(regimes, transitions, model)
    k = len(log_p)
    count(memory, "memory", 0 if transitions is None else 1)
    if k ** (memory + 1) > MOST_BRANCHES:
        raise ValueError(f"memory={memory} needs {k}^{memory + 1} branches. 1 or 2 is usual.")
    # There were no regimes before the start, so the first histories are copies of the prior.
    K = k**memory
    log_p = np.tile(log_p, K // k) - np.log(K // k) if memory else np.zeros(1)
    m, C, S = (np.repeat(X, K, 0) for X in (m, C * S, S))
    first = Histories(log_p, m, C, S, n[0], C)
    branches, last = follow(first, rules, task.system, task.y[:, 0], task.index, task.start.evolved)
    V = diagonal(task.system.V[:, 0]) * np.append(S[0], branches.S[:-1].min((1, 2)))[:, None]
    swamped = ((V > 0) & (SWAMPED * branches.Q.min((1, 2)) > V)).any(1)
    if swamped.any():
        warnings.warn(
            f"At {task.index[np.argmax(swamped)]} the forecast variance is over {1 / SWAMPED:.0e} "
            "times V, so round-off may spoil the results. Make the prior less vague.",
            stacklevel=2,
        )
    return Switched(task, layout, tuple(str(r.name) for r in regimes), rules, branches, last)


def _rules(regimes: Sequence[Regime], transitions: Any, model: DLM) -> tuple[Array, Rules]:
    listed = isinstance(regimes, list | tuple) and all(isinstance(r, Regime) for r in regimes)
    if not listed or not regimes or len({r.name for r in regimes}) < len(regimes):
        raise ValueError("regimes must be a list of Regime(name, probability), named differently.")
    k = len(regimes)
    log_p = log_probabilities([r.probability for r in regimes], "The regimes' probabilities", (k,))
    if transitions is None:
        log_switch = np.tile(log_p, (k, 1))
    else:
        log_switch = log_probabilities(transitions, "transitions", (k, k))
    V_times, h, W, fraction = map(np.array, zip(*(_read(r, model) for r in regimes), strict=True))
    return log_p, Rules(log_switch, V_times, h, W, fraction if fraction.any() else np.zeros(0))


def _read(regime: Regime, model: DLM) -> tuple[Array, ...]:
    n, of = model.size, f"of {regime.name!r}"
    V_times = _constant(as_term(regime.V_times, f"V_times {of}"))
    if V_times.shape or V_times <= 0:
        raise ValueError(f"V_times {of} must be one number above 0, such as 100.")
    h = _constant(as_mean(regime.h, f"h {of}", n))
    W = _constant(as_variance(regime.W, f"W {of}", n))
    for ones in zero_sums(model):
        h, W = sum_to_zero(h, W, ones)
    delta = np.ones(n)
    if regime.discounts is not None:
        delta = _constant(as_mean(regime.discounts, f"discounts {of}", n))
        for value in delta:
            as_discount(value, f"discounts {of}")
        if any(ones @ (delta < 1) for ones in zero_sums(model)):
            raise ValueError(f"discounts {of} would break a zero sum. Use 1 there, or fourier().")
    return V_times, h, W, 1 / delta - 1


def _constant(term: Term) -> Array:
    if term.timed or term.batched:
        raise ValueError(f"{term.name} cannot be each() or over_time(). Give a plain value.")
    return np.asarray(term.plain())
