"""The loop of a class II model: branch by regime, update, weigh and collapse (W&H §12.4)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core import cycle
from ..core.cycle import Array
from ..core.marginals import log_density
from ..core.matrices import diagonal, squared_pivots
from ..core.system import System
from .collapsing import match_moments, match_precision, normalise


class Rules(NamedTuple):
    """What each of the k regimes does, along a first axis."""

    log_switch: Array  # (k, k): from the regime before to this one
    V_times: Array
    h: Array
    W: Array
    fraction: Array  # 1/δ - 1, for each state


class Histories(NamedTuple):
    """A belief for each sequence of recent regimes, the latest changing fastest.

    Variances are in the data's units. S is 1 if V is known.
    """

    log_p: Array  # up to a constant
    m: Array
    C: Array
    S: Array
    n: Array
    D: Array  # the variance to be discounted: C, but held through a gap


class Branches(NamedTuple):
    """One time's moments, as (history, regime, ...)."""

    before: Array  # probability, before seeing Y
    p: Array  # and after
    a: Array
    R: Array
    f: Array
    Q: Array
    m: Array
    C: Array
    S: Array
    dof: Array  # of the forecast
    n: Array
    log_density: Array  # of the whole mixture


def branch(past: Histories, rules: Rules, system: System, t: int) -> tuple[Array, Array]:
    """Evolve every history under every regime."""
    G, D, W = system.G[t, 0], past.D[:, None], rules.W
    if system.has_W or system.has_W_ratio:
        S = past.S[:, None]
        W = W + system.fixed_W(t, S) * S[..., None, None]
    if system.model.discounts:
        W = W + (G @ D @ G.T) * system.usual_inflation[t, 0]
    if rules.fraction.size:  # G diag(...) G', which is W&H's equation 12.23
        W = W + (G * (diagonal(D) * rules.fraction)[..., None, :]) @ G.T
    a, R = cycle.evolve(past.m[:, None], past.C[:, None], G=G, W=W)
    return a + rules.h, R


def observe(a: Array, R: Array, Y: Array, seen: Array, F: Array, V: Array) -> tuple[Array, ...]:
    """Return each branch's f, Q, m, C, e'Q⁻¹e and log |Q|, from the values that were seen."""
    if len(Y) == 1 and seen[0]:
        f, Q, _, e, m, C = cycle.update(a, R, Y[0], F=F[:, 0], V=V[..., 0, 0])
        return f[..., None], Q[..., None], m, C, e * e / Q, np.log(Q)
    f, Q = cycle.evolve(a, R, G=F.mT, W=V)
    if not seen.any():
        return f, diagonal(Q), a, R, np.zeros(a.shape[:2]), np.zeros(a.shape[:2])
    step = cycle.update_vector(a, R, Y[seen], F=F[:, seen], V=V[..., seen, :][..., seen])
    squares = np.vecdot(step.e, np.linalg.solve(step.Q, step.e[..., None])[..., 0])
    return f, diagonal(Q), step.m, step.C, squares, np.log(squared_pivots(step.Q)).sum(-1)


def kin(X: Array) -> Array:
    """Regroup (history, regime, ...) so that a row's branches differ only in the oldest regime."""
    return X.reshape(X.shape[1], len(X), *X.shape[2:]).swapaxes(0, 1)


@np.errstate(all="ignore")  # a breakdown shows in the log density, which is checked
def follow(
    past: Histories, rules: Rules, system: System, y: Array, index: pd.Index, evolved: bool = False
) -> tuple[Branches, Histories]:
    """Pass through y, which is (T, q). Return every time's branches, and the last beliefs."""
    K, k = len(past.m), len(rules.h)
    log_switch = rules.log_switch[np.arange(K) % k]
    seen, record = ~np.isnan(y), []
    for t, count in enumerate(seen.sum(1).tolist()):
        if evolved and t == 0:
            a, R, dof = past.m[:, None] + 0 * rules.h, past.C[:, None] + 0 * rules.W, past.n
        else:
            (a, R), dof = branch(past, rules, system, t), past.n * system.beta[t, 0]
        F, S, n = system.F[t, 0], past.S[:, None], past.n
        V = system.V[t] * (S * rules.V_times)[..., None, None]
        if system.law is not None:
            V = V * system.variance_law(np.vecmat(a, F))
        try:
            f, Q, m, C, squares, log_det = observe(a, R, y[t], seen[t], F, V)
        except np.linalg.LinAlgError:
            raise _breakdown(index[t]) from None
        log_p = before = past.log_p[:, None] + log_switch
        if count:  # W&H's (12.40); the constant that all branches share is put in afterwards
            misfit = (dof + count) * np.log1p(squares / dof) if system.learned else squares
            log_p = before - (log_det + misfit) / 2
        if count and system.learned:
            n, new_S = cycle.learn_variance(dof, S, S * squares, count)
            C, S = C * (new_S / S)[..., None, None], new_S
        else:
            S = S + np.zeros(k)
        weights, totals = normalise(kin(log_p))
        best = totals.max()
        if not math.isfinite(best):
            raise _breakdown(index[t])
        record.append((before, log_p, a, R, f, Q, m, C, S, dof, n))
        if system.learned:
            m, C, S = match_precision(weights, kin(m), kin(C), kin(S))
        else:
            (m, C), S = match_moments(weights, kin(m), kin(C)), past.S
        D = C if count else match_moments(weights, kin(0 * a), kin(past.D[:, None] + 0 * R))[1]
        past = Histories(totals - best, m, C, S, n, D)
    return _weighed(record, seen.sum(1)), past


def _weighed(record: Sequence[tuple[Array, ...]], counts: Array) -> Branches:
    """Turn log weights into probabilities and scores: far quicker for all times at once."""
    log_before, log_after, a, R, f, Q, m, C, S, dof, n = map(np.array, zip(*record, strict=True))
    T, K, k = log_after.shape
    before, old_total = normalise(log_before.reshape(T, -1))
    after, new_total = normalise(log_after.reshape(T, -1))
    constant = log_density(np.zeros(1), np.zeros(1), dof, counts)
    scores = np.where(counts > 0, new_total - old_total + constant, np.nan)
    before, after = before.reshape(T, K, k), after.reshape(T, K, k)
    return Branches(before, after, a, R, f, Q, m, C, S, dof, n, scores)


def _breakdown(label: object) -> ValueError:
    return ValueError(
        f"A forecast variance is not positive at {label}. Make V or W positive, or the prior "
        "less vague: a mixture has no square-root form to fall back on."
    )
