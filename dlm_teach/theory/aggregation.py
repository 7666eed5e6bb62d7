"""The DLM followed by the sums of n successive observations (Vasconcellos, chapter 5)."""

from typing import NamedTuple

import numpy as np

from ..core import cycle
from ..core.cycle import Array
from ..core.model import DLM
from ..core.prior import Prior
from ..core.start import starting_point
from ..core.system import System
from ..core.terms import as_variance, batch_size, count

__all__ = ["ordinary_sums", "sums"]


class Sums(NamedTuple):
    """A model for the sums, and the prior that goes with it."""

    model: DLM
    prior: Prior


class Starred(NamedTuple):
    """What a DLM of the original form would need. ``m0`` and ``C0`` are None with no prior."""

    F: Array
    G: Array
    V: float
    W: Array
    m0: Array | None
    C0: Array | None

    @property
    def problem(self) -> str | None:
        """Why there is no such DLM, or None if there is one."""
        for name, variance in [("V*", self.V), ("W*", self.W), ("C0*", self.C0)]:
            try:
                as_variance(0 if variance is None else variance, name)
            except ValueError:
                return f"{name} would have to hold a negative variance."
        return None

    def build(self) -> tuple[DLM, Prior | None]:
        """Return the model and its prior."""
        if self.problem:
            raise ValueError(f"The sums have no ordinary DLM: {self.problem} Use sums() instead.")
        prior = None if self.m0 is None else Prior(self.m0, self.C0)
        return DLM(self.F, self.G, self.V, self.W), prior


def sums(model: DLM, n: int, prior: Prior | None = None) -> Sums:
    """Return the exact model and prior for sums of ``n`` observations of any constant model.

    Its state is the original one at the end of each period, followed by the period's total of
    the mean response. Always filter it with the prior returned, even if you gave none.

    >>> from dlm_teach.theory import sums
    >>> model, prior = sums(dlm.DLM(F=1, G=1, V=100, W=10), 3, dlm.Prior(m=50, C=40))
    >>> fit = dlm.filter(model, [160], prior)
    >>> fit.f, fit.Q
    (array([150.]), array([800.]))
    """
    F, G, V, W = _constants(model)
    n, (p, q) = count(n, "n"), F.shape
    start = starting_point(model, prior)
    if batch_size(start.terms):
        raise ValueError("prior holds each(). Sum one model at a time.")
    # Carry a running total beside the state: `opening` starts it, and `step` adds to it.
    opening = np.vstack([np.eye(p), F.T])
    step = np.hstack([opening @ G, np.eye(p + q)[:, p:]])
    noise = opening @ W @ opening.T
    rest, later_noise = np.eye(p + q), np.zeros_like(noise)
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(n - 1):
            rest, later_noise = step @ rest, step @ later_noise @ step.T + noise
    if not (np.isfinite(rest).all() and np.isfinite(later_noise).all()):
        raise ValueError(f"G grows so fast that sums of n = {n} overflow. Use a smaller n.")
    through = rest @ opening  # from the period's first state to its last, and its total
    whole_G = np.hstack([through @ G, np.zeros((p + q, q))])
    whole_W = cycle.symmetric(through @ W @ through.T + later_noise)
    m, C, flat = start.belief.m[0], start.belief.C[0], start.carried.flat[0]
    if start.evolved:
        m, C = cycle.evolve(m, C, G=through, W=later_noise)
        flat = flat @ through.T
    else:
        m, C, flat = np.pad(m, (0, q)), np.pad(C, (0, q)), np.pad(flat, [(0, 0), (0, q)])
    totals = ["total"] if q == 1 else [f"total {j + 1}" for j in range(q)]
    summed = DLM(
        np.eye(p + q)[:, p:], whole_G, n * V, whole_W, name="sums", states=[*model.states, *totals]
    )
    summed.matrix_F = model.matrix_F
    first = Prior(m, cycle.symmetric(C), t=int(start.evolved), flat=flat if flat.any() else None)
    return Sums(summed, first)


def ordinary_sums(model: DLM, n: int, prior: Prior | None = None) -> Starred:
    """Find the V*, W* and prior with which the sums follow a model of the original form.

    It covers one state, G = I and linear growth. The variances may come out negative, and
    then ``problem`` says so; otherwise ``build()`` gives the model and prior. Linear growth leaves
    W*₁₂ free, and it is set to W*₂₂/2, which makes W* valid if any choice does.

    >>> from dlm_teach.theory import ordinary_sums
    >>> star = ordinary_sums(dlm.DLM(F=1, G=1, V=20, W=1), 3)
    >>> star.V, star.W
    (56.0, array([[27.]]))
    >>> ordinary_sums(dlm.DLM(F=1, G=1, V=20, W=1), 12).problem
    'V* would have to hold a negative variance.'
    """
    exact, start = sums(model, n, prior)
    F, G, _, W = _constants(model)
    p, F = len(F), F[:, 0]
    growth = np.array_equal(G, [[1, 1], [0, 1]]) and np.array_equal(F, [1, 0])
    one_state = p == 1 and F[0] != 0 and 1e-100 < abs(exact.G[0, 0]) < 1e100
    if model.series > 1 or not (growth or one_state or np.array_equal(G, np.eye(p))):
        raise ValueError(
            "ordinary_sums covers one series with G = I, with linear growth, or with one state "
            "that lasts through a period. Use sums() for any other model."
        )
    if prior is not None and (start.t == 1 or start.flat is not None):
        raise ValueError("prior must be proper and for t = 0. Give Prior(m, C), or none at all.")
    # The new state is φ = Hθ: the period's total of θ, as seen from the period's end.
    units = np.diag([1, n]) if growth else np.eye(p)  # growth per period, not per step
    B = units @ sum(np.linalg.matrix_power(G, i) for i in range(1, n + 1))
    G_star = G if growth else exact.G[:p, :p]
    H = np.linalg.solve(G_star, B)
    drift, with_total = exact.W[:p, :p], H @ exact.W[:p, p]
    carried = B @ drift @ B.T
    # Any symmetric E with EF = with_total reproduces the covariances between periods.
    if growth:
        E = np.array([with_total, [with_total[1], carried[0, 1] - carried[1, 1] / 2]])
    else:
        E = with_total[None] / F if one_state else n * n * (n + 1) / 2 * W
    V_star = _difference(exact.V + exact.W[p, p], F @ with_total)
    W_star = cycle.symmetric(carried + (E - G_star @ E @ G_star.T))
    if prior is None:
        return Starred(F, G_star, float(V_star), W_star, None, None)
    C0 = _difference(H @ start.C[:p, :p] @ H.T + E, H @ drift @ H.T)
    return Starred(F, G_star, float(V_star), W_star, H @ start.m[:p], cycle.symmetric(C0))


def _difference(one: Array, two: Array) -> Array:
    """Subtract, so that a variance that is exactly zero does not come out just negative."""
    return np.where(abs(one - two) > 1e-13 * abs(one), one - two, 0.0)


def _constants(model: DLM) -> tuple[Array, Array, Array, Array]:
    system = System(model, 1)
    varying = any(term.timed or term.batched for term in model.terms)
    if varying or system.learned or system.law or (system.delta < 1).any():
        raise ValueError(
            "model must be one constant DLM with V and W as numbers: no discount, regressors, "
            "each() or over_time(). Give W= and add dlm.noise(V)."
        )
    return system.F[0, 0], system.G[0, 0], system.V[0, 0], system.W[0, 0]
