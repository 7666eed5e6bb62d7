"""One path of the state from one banded solve, for samplers that need thousands of them.

Stack the prior, the evolution equations and the observations as Aθ = b + error, where the
errors have a block diagonal variance D. Add freshly drawn errors to b, and the generalised
least squares estimate of θ is an exact draw from its posterior. That estimate solves

    [D   A] [λ]   [b]
    [A'  0] [θ] = [0],

which is banded when ordered by time, and inverts nothing: W, V and C₀ may all be singular.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.linalg.lapack import dgbsv

from ..core.cycle import Array, outer
from ..core.loop import Task


class Path(NamedTuple):
    """One row for each time, from t = 0 unless the prior is for t = 1."""

    states: Array
    errors: Array  # ω then ν; an entry means something where ``BandedSampler.present`` is true


class BandedSampler:
    """Draws for one model and series, under variances that change from call to call.

    Each call takes a root U of blockdiag(W, V) = U'U, constant or with one for each time, and
    optionally a constant G in place of the model's.
    """

    def __init__(self, task: Task) -> None:
        system, start = task.system, task.start
        (n, q), self.lead = system.F.shape[-2:], int(not start.evolved)
        y, F, G = (
            np.concatenate([np.full((self.lead, *X.shape[2:]), fill), X[:, 0]])
            for X, fill in [(task.y, np.nan), (system.F, 0.0), (system.G, 0.0)]
        )
        T, r, size = len(y), n + q, 2 * n + q
        self.n, self.width, seen = n, size - 1, ~np.isnan(y)
        self.present = np.hstack([np.arange(T)[:, None] + np.zeros(n) > 0, seen])
        self.kept = outer(self.present).astype(float)

        # The first "evolution" is the prior, which says nothing along its flat directions.
        flat = start.carried.flat[0]
        known = null_space(flat).T if flat.any() else np.eye(n)
        self.count = int(seen.sum()) - n + len(known)
        known = np.vstack([known, np.zeros((n - len(known), n))])
        self.prior_root = start.carried.U[0] @ known.T
        self.fixed = ~self.present[:, None] * np.eye(r)  # a stand-in for each absent equation
        self.fixed[0, :n, :n] = self.prior_root.T @ self.prior_root + np.diag(~known.any(1))
        self.b = np.hstack([np.zeros((T, n)), np.nan_to_num(y), np.zeros((T, n))])
        self.b[0, :n] = known @ start.belief.m[0]

        A = np.concatenate([np.tile(np.eye(n), (T, 1, 1)), F.mT * seen[..., None]], 1)
        A[0, :n] = known
        rows = np.arange(T * size).reshape(T, size)
        equations, states = rows[:, :r], rows[:, r:]
        self.band = np.zeros(T * size * (3 * self.width + 1))
        self.band[self._places(equations, states)] = A
        self.band[self._places(states, equations)] = A.mT
        self.of_D = self._places(equations, equations)
        self.of_G = np.stack(
            [
                self._places(equations[1:, :n], states[:-1]),
                self._places(states[:-1], equations[1:, :n]).mT,
            ]
        )
        self.band[self.of_G] = -G[1:]

    def _places(self, rows: Array, columns: Array) -> Array:
        """Where LAPACK's band storage keeps each entry of a block, for each time."""
        return 3 * self.width * columns[:, None] + rows[..., None] + 2 * self.width

    def _solve(self, noise: Array, b: Array, G: Array | None) -> tuple[Array, Array, float]:
        """Return the solution, the pivots, and the unit in which D was measured."""
        band, unit = self.band.copy(), float(noise.max()) or 1.0  # so that units cannot matter
        band[self.of_D] = (noise * self.kept + self.fixed) / unit
        if G is not None:
            band[self.of_G] = -G
        lu, _, x, failed = dgbsv(
            self.width, self.width, band.reshape(b.size, -1).T, b.ravel(), overwrite_ab=True
        )
        if failed:
            raise ValueError(
                "With these variances some of y is determined exactly by the rest. "
                "Make V or W positive, or give their priors a larger rate."
            )
        return x.reshape(b.shape), lu[2 * self.width], unit

    def draw(self, U: Array, rng: np.random.Generator, G: Array | None = None) -> Path:
        """Draw the states, and the errors that go with them, given all the data."""
        n, r, noise = self.n, U.shape[-1], U.mT @ U
        z = np.asarray(rng.standard_normal(self.present.shape))
        shocks = _times(z, U)
        b = self.b.copy()
        b[:, :r] += shocks * self.present
        b[0, :n] += z[0, :n] @ self.prior_root
        x, _, unit = self._solve(noise, b, G)
        # b - Aθ, found without cancellation. It also imputes ν where part of a vector is missing.
        errors = _times(x[:, :r] * self.present, noise) / unit - shocks
        errors[:, :n] *= -1
        return Path(x[:, r:], errors)

    def loglik(self, U: Array, G: Array | None = None) -> float:
        """Return the log likelihood; with a flat prior, up to a constant."""
        r = U.shape[-1]
        x, pivots, unit = self._solve(U.mT @ U, self.b, G)
        log_det = np.log(abs(pivots)).sum() + len(x) * (r - self.n) * np.log(unit)
        squares = np.vdot(self.b[:, :r], x[:, :r]) / unit
        return -float(self.count * np.log(2 * np.pi) + log_det + squares) / 2


def _times(rows: Array, M: Array) -> Array:
    return rows @ M if M.ndim == 2 else np.vecmat(rows, M)
