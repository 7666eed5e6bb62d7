"""Learning a covariance matrix Σ from standardised errors, in W&H's inverse Wishart (§16.4.5)."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, solve_triangular

from ..core.cycle import Array, learn_variance, outer, symmetric
from ..core.marginals import log_density

__all__: list[str] = []

SINGULAR = 1e-13  # share of a series' variance that the other series leave unexplained


class Learning:
    """The path of n and S, from the errors z = e/√Q.

    S is T x q x q, so it is produced one time after another and stored only on request.
    ``used`` marks the times that have an error, and ``aged`` those at which β takes effect.
    """

    def __init__(self, n: float, S: Array, z: Array, used: Array, beta: Array, aged: Array) -> None:
        self.S0, self.z, self.used = S, z, used
        self.beta = np.where(aged, beta, 1)
        self.dof, self.n = np.empty(len(z)), np.empty(len(z))
        for t in range(len(z)):
            self.dof[t] = beta[t] * n
            n = self.n[t] = self.beta[t] * n + used[t]

    def estimates(self, diagonal: bool = False) -> Iterator[Array]:
        """Yield S for t = 0, 1, ..., T, or only its diagonal."""
        S = np.diag(self.S0) if diagonal else self.S0
        yield S
        for z, used, dof in zip(self.z, self.used, self.dof, strict=True):
            if used:
                _, S = learn_variance(np.asarray(dof), S, z * z if diagonal else outer(z))
            yield S

    @cached_property
    def variances(self) -> Array:
        """The diagonal of S for t = 0, 1, ..., T."""
        return np.array(list(self.estimates(diagonal=True)))

    @cached_property
    def span(self) -> Array | None:
        """Orthonormal columns for the directions that vary, if there are others (log ratios)."""
        total = self.S0 + self.z.T @ self.z
        sd = np.sqrt(np.diag(total))
        values, vectors = np.linalg.eigh(total / outer(np.where(sd > 0, sd, 1)))
        varying = values > SINGULAR * values[-1]
        too_early = not self.S0.any() and varying.sum() >= self.used.sum()
        if varying.all() or too_early:
            return None
        return np.asarray(np.linalg.qr(sd[:, None] * vectors[:, varying])[0])

    @cached_property
    def first_proper(self) -> int:
        """The first t at which S has full rank: the prior may need errors to make that up."""
        rank = len(self.S0) if self.span is None else self.span.shape[1]
        sd = np.sqrt(np.diag(self.S0))
        lacking = rank - np.linalg.matrix_rank(self.S0 / outer(np.where(sd > 0, sd, 1)), rtol=1e-12)
        return int(np.searchsorted(np.cumsum([0, *self.used]), lacking))

    def _root(self, S: Array, t: int) -> Array:
        S = S if self.span is None else self.span.T @ S @ self.span
        try:
            L = np.linalg.cholesky(S)
            if (np.diag(L) ** 2 > SINGULAR * np.diag(S)).all():
                return L
        except np.linalg.LinAlgError:
            pass
        raise ValueError(
            f"After row {t}, S is singular to working precision: its memory is too short for so "
            "many series, or one series repeats others. Raise the noise's discount, or drop one."
        )

    def log_densities(self, Q: Array) -> Array:
        """Return the log multivariate T density of each error; NaN where there is none."""
        values = np.full(len(Q), np.nan)
        for t, S in zip(range(len(Q)), self.estimates(), strict=False):
            if self.used[t] and t >= self.first_proper:
                L = self._root(S, t)
                z = self.z[t] if self.span is None else self.z[t] @ self.span
                u = solve_triangular(L, z, lower=True, check_finite=False)
                log_det = len(z) * np.log(Q[t]) + 2 * np.log(np.diag(L)).sum()
                values[t] = log_density(u @ u, log_det, self.dof[t], len(z))
        return values

    def stacked(self) -> Array:
        """Return S at t = 1, ..., T; NaN while nothing is known."""
        path, estimates = np.empty((len(self.z), *self.S0.shape)), self.estimates()
        next(estimates)
        for t, S in enumerate(estimates):
            path[t] = S if self.n[t] else np.nan
        return path

    def smoothed(self) -> tuple[Array, Array]:
        """Blend each precision with the next smoothed one. Σ is still until S has full rank."""
        T = len(self.z)
        beta = np.where(np.arange(1, T) < self.first_proper, 1, self.beta[1:])
        if (beta == 1).all():
            S = self.last() if self.n[-1] else np.nan * self.S0
            return np.full(T, self.n[-1]), np.broadcast_to(S, (T, *S.shape))
        n, S = self.n.copy(), self.stacked()
        precision = _inverse(self._root(S[-1], T))
        for t in reversed(range(T - 1)):
            n[t] = (1 - beta[t]) * n[t] + beta[t] * n[t + 1]
            if beta[t] < 1:
                precision = (1 - beta[t]) * _inverse(self._root(S[t], t + 1)) + beta[t] * precision
            blend = _inverse(np.linalg.cholesky(precision))
            S[t] = blend if self.span is None else self.span @ blend @ self.span.T
        return n, S

    def last(self) -> Array:
        """Return the final S."""
        for S in self.estimates():
            latest = S
        return latest.copy()


def _inverse(L: Array) -> Array:
    return symmetric(cho_solve((L, True), np.eye(len(L)), check_finite=False))
