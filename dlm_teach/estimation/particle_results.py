"""What is kept of a cloud of particles at each time."""

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.marginals import check_probability

__all__ = ["Cloud", "Particles"]

GRID = np.linspace(0, 1, 401)  # the probabilities at which quantiles are kept


class Cloud:
    """The weighted mean ``m`` (T, n), variance ``C`` (T, n, n) and quantiles at each time.

    >>> from dlm_teach.estimation import particle_filter
    >>> cloud = particle_filter(dlm.DLM(F=1, G=1, V=1, W=1), [1, 2], dlm.Prior(m=0, C=1))
    >>> cloud.quantile(0.5).shape
    (2, 1)
    """

    def __init__(self, index: pd.Index, size: int) -> None:
        T, self.index = len(index), index
        self.m, self.C = np.empty((T, size)), np.empty((T, size, size))
        self._quantiles = np.empty((len(GRID), T, size))

    def record(self, t: int, values: Array, w: Array) -> None:
        self.m[t] = w @ values
        centred = values - self.m[t]
        self.C[t] = w * centred.T @ centred
        for j, column in enumerate(values.T):
            order = np.argsort(column)
            below = w[order].cumsum()
            self._quantiles[:, t, j] = column[order[np.searchsorted(below, GRID * below[-1])]]

    def quantile(self, probability: float) -> Array:
        """Return the point with this much weight below it, from a grid with steps of 0.25%."""
        check_probability(probability, "probability")
        row, share = divmod(probability * (len(GRID) - 1), 1)
        return (1 - share) * self._quantiles[int(row)] + share * self._quantiles[int(row) + 1]

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the lower and upper ends of the central intervals, given the data so far."""
        check_probability(level, "level")
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def __repr__(self) -> str:
        ends = zip(self.m[-1], np.sqrt(np.diag(self.C[-1])), strict=True)
        last = ", ".join(f"{m:.4g} ± {sd:.3g}" for m, sd in ends)
        return f"{type(self).__name__} of {len(self.index)} times; at {self.index[-1]}: {last}"


class Particles(Cloud):
    """The cloud of the state, with ``parameters``, the cloud of any that were learned.

    ``ess`` is 1 / Σw² after each observation, and ``log_densities`` estimates log p(Y_t | D_{t-1}).
    If paths were asked for, ``clouds`` (T, N, n) and ``weights`` (T, N) hold each time's
    particles, and ``paths`` (T, N, n) the ancestors of the last ones.

    >>> from dlm_teach.estimation import particle_filter
    >>> level = dlm.DLM(F=1, G=1, V=1, W=1)
    >>> particle_filter(level, [1, 2], dlm.Prior(m=0, C=1), particles=50, paths=True).paths.shape
    (2, 50, 1)
    """

    def __init__(self, index: pd.Index, theta: Array, psi: Array, paths: bool) -> None:
        super().__init__(index, theta.shape[1])
        self.parameters = Cloud(index, psi.shape[1])
        self.ess, self.log_densities = np.full((2, len(index)), np.nan)
        shape = (len(index), len(theta) if paths else 0)
        self.clouds, self.weights = np.empty((*shape, theta.shape[1])), np.empty(shape)
        self.parents = np.empty(shape, int)

    @property
    def loglik(self) -> float:
        """The log of an estimate of the likelihood."""
        return float(np.nansum(self.log_densities))

    @property
    def paths(self) -> Array:
        """The line of descent of each last particle, whose weight is in ``weights[-1]``."""
        if not self.clouds.size:
            raise ValueError("The particles were not kept. Run the filter with paths=True.")
        paths, which = np.empty_like(self.clouds), np.arange(self.clouds.shape[1])
        for t in reversed(range(len(paths))):
            paths[t], which = self.clouds[t, which], self.parents[t, which]
        return paths

    def __repr__(self) -> str:
        lines = [super().__repr__(), f"log likelihood {self.loglik:.2f}"]
        lines[1] += f", smallest effective sample size {self.ess.min():.0f}"
        return "\n".join(lines + [f"parameters: {self.parameters}"] * bool(self.parameters.m.size))
