"""Normal and Student-t distributions, one for each time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .cycle import Array


@dataclass(frozen=True, eq=False)
class Marginals:
    """T[mean, scale] on ``dof`` degrees of freedom at each time; normal if those are infinite.

    >>> fit = dlm.filter(dlm.DLM(F=1, G=1, V=1), [2], dlm.Prior(m=0, C=1))
    >>> level = fit.state(0)
    >>> level.mean, level.scale
    (array([1.]), array([0.5]))
    """

    mean: Array
    scale: Array  # a variance if V is known
    dof: Array
    index: pd.Index

    def quantile(self, probability: float) -> Array:
        """Return the point with this much probability below it."""
        check_probability(probability, "probability")
        distinct, where = np.unique(self.dof, return_inverse=True)
        points = np.where(
            np.isinf(distinct), special.ndtri(probability), special.stdtrit(distinct, probability)
        )
        return self.mean + points[where].reshape(np.shape(self.dof)) * np.sqrt(self.scale)

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the lower and upper ends of the central interval."""
        check_probability(level, "level")
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)


def check_probability(value: Any, name: str) -> None:
    if not isinstance(value, int | float | np.floating) or not 0 < value < 1:
        raise ValueError(f"{name} must lie between 0 and 1, not {value!r}. Write 90% as 0.9.")


@np.errstate(all="ignore")
def log_density(squares: Array, log_det: Array, dof: Array, count: Array | int = 1) -> Array:
    """Return the log normal or Student-t density, from e'Q⁻¹e and log |Q|, of ``count`` values."""
    known = np.isinf(dof)
    normal = -(count * np.log(2 * np.pi) + log_det + squares) / 2 if known.any() else squares
    if known.all():
        return normal
    half = np.divide(count, 2)
    constant = special.gammaln(half) - special.betaln(dof / 2, half) - half * np.log(np.pi * dof)
    student = constant - log_det / 2 - (dof / 2 + half) * np.log1p(squares / dof)
    return np.where(known, normal, student) if known.any() else student
