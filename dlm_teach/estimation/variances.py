"""The unknown parts of W and V: their priors, and their draws given the errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special
from scipy.sparse.csgraph import connected_components

from ..core.cycle import Array
from ..core.matrices import root
from ..core.terms import as_variance, numbers

__all__ = ["FlatPrecision", "InverseWishart"]


@dataclass(frozen=True)
class InverseWishart:
    """A prior for a whole variance matrix, with mean scale / (df - size - 1), as in scipy.

    A number or a flat list for ``scale`` is a diagonal. With size 1 this is the gamma prior
    (df / 2, scale / 2) on the precision.

    >>> from dlm_teach.estimation import InverseWishart
    >>> pair = dlm.DLM(F=np.eye(2), G=np.eye(2), V=1, W=1)
    >>> y, wishart = [[1, 2], [2, None], [4, 5]], InverseWishart(df=4, scale=1)
    >>> dlm.gibbs(pair, y, V_prior=wishart, W_prior={(0, 1): wishart}, draws=50).W_matrix.shape
    (50, 2, 2)
    """

    df: float
    scale: Any


@dataclass(frozen=True)
class FlatPrecision:
    """A prior under which the precision is uniform between 0 and ``top``.

    >>> from dlm_teach.estimation import FlatPrecision
    >>> level = dlm.DLM(F=1, G=1, V=1, W=1)
    >>> run = dlm.gibbs(level, [1, 2, 4], V_prior=FlatPrecision(2), W_prior=None, draws=50)
    >>> bool(run.V.min() > 1 / 2)
    True
    """

    top: float


class Part:
    """Errors that are independent of the rest, and share one unknown number or matrix."""

    def __init__(self, where: Array, start: Array, prior: Any, argument: str) -> None:
        self.where, self.block, self.U = where, np.ix_(where, where), root(start)
        self.rank = int(self.U.any(1).sum())
        self.pattern = self.U / np.sqrt(start[0, 0])  # the root when the first variance is 1
        self.whiten = np.linalg.pinv(self.pattern)
        self.prior, self.argument = _checked(prior, len(where), argument), argument
        if isinstance(prior, InverseWishart) and self.rank < len(where):
            raise ValueError(f"{argument}: an InverseWishart block must start positive definite.")
        if (
            prior is not None
            and not isinstance(prior, InverseWishart)
            and 1 < self.rank == len(where)
        ):
            raise ValueError(
                f"{argument} is for separate variances, but the model has correlations there. "
                "Make that matrix diagonal, or give it an InverseWishart prior."
            )

    def draw(self, errors: Array, rng: np.random.Generator) -> Array:
        """Return a root of the variance, drawn given one row of errors for each time."""
        prior = self.prior
        if prior is None:
            return self.U
        if isinstance(prior, InverseWishart):  # Bartlett's decomposition of the precision
            size = self.rank
            A = np.tril(rng.standard_normal((size, size)), -1)
            A += np.diag(np.sqrt(rng.chisquare(prior.df + len(errors) - np.arange(size))))
            return np.linalg.solve(A, np.linalg.cholesky(prior.scale + errors.T @ errors).T)
        white = errors @ self.whiten
        shape, rate = self.rank * len(errors) / 2, np.vdot(white, white) / 2
        if isinstance(prior, FlatPrecision):
            precision = _gamma_below(shape + 1, rate, prior.top, rng)
        else:
            precision = rng.standard_gamma(prior[0] + shape) / (prior[1] + rate)
        if not precision > 1e-150:  # any further, and the next sweep's squares overflow
            raise ValueError(
                f"A variance ran off to infinity, because neither y nor {self.argument} limits "
                "it. Give that prior a larger shape, or hold the variance fixed with None."
            )
        return self.pattern / precision**0.5

    def distances(self, errors: Array, U: Array) -> Array:
        """Return the squared length of each row of errors, in standard deviations."""
        if isinstance(self.prior, InverseWishart):
            return (np.linalg.solve(U.T, errors.T) ** 2).sum(0)
        return ((errors @ self.whiten) ** 2).sum(1) / (U[:, 0] @ U[:, 0])


def _gamma_below(shape: float, rate: float, top: float, rng: np.random.Generator) -> float:
    u, mass = 1 - rng.random(), special.gammainc(shape, rate * top)
    if mass < 1e-290:  # so far into the left tail that the density is a power
        return float(top * u ** (1 / (shape - rate * top)))
    return float(special.gammaincinv(shape, u * mass) / rate)


def _checked(prior: Any, size: int, argument: str) -> Any:
    if prior is None:
        return None
    if isinstance(prior, InverseWishart):
        scale = as_variance(prior.scale, f"The scale of {argument}", size).plain()
        if not numbers(prior.df, "df") > size - 1 or not root(scale).any(1).all():
            raise ValueError(f"{argument} needs df above {size - 1} and a positive definite scale.")
        return InverseWishart(float(prior.df), scale)
    flat = isinstance(prior, FlatPrecision)
    values = numbers([1, prior.top] if flat else prior, argument)
    if values.shape != (2,) or not (np.isfinite(values) & (values > 0)).all():
        raise ValueError(
            f"{argument} is {prior!r}. Give positive numbers: the (shape, rate) of a gamma prior "
            "on the precision. For a guess g at the variance, worth k errors, use (k/2, k*g/2)."
        )
    return prior if flat else values.tolist()


def split(
    start: Array, priors: Any, names: Mapping[str, list[int]], offset: int, argument: str
) -> list[Part]:
    """Divide a variance matrix into parts, each with its prior. Zero variances get none."""
    size = len(start)
    if isinstance(priors, list | tuple | np.ndarray) and not all(map(np.isscalar, priors)):
        if len(priors) != size:
            raise ValueError(f"{argument} lists {len(priors)} priors. Give one, or {size}.")
        priors = dict(enumerate(priors))
    if not isinstance(priors, Mapping):
        priors = {tuple(range(size)): priors}
    chosen = [(_positions(key, names, size, argument), prior) for key, prior in priors.items()]
    named = [i for where, _ in chosen for i in where]
    if len(set(named)) < len(named):
        raise ValueError(f"{argument} gives one variance two priors. Name each only once.")
    chosen.append((np.setdiff1d(np.arange(size), named), None))
    linked, parts = connected_components(start != 0)[1], []
    for where, prior in chosen:
        if np.isin(linked, linked[where]).sum() > len(where):
            raise ValueError(
                f"{argument} separates errors that the model correlates. "
                "Give them one prior, under their component's name or a tuple of positions."
            )
        noisy = where[np.diag(start)[where] > 0]
        groups = [noisy[linked[noisy] == label] for label in np.unique(linked[noisy])]
        for group in [noisy] if isinstance(prior, InverseWishart) and len(noisy) else groups:
            parts.append(Part(group + offset, start[np.ix_(group, group)], prior, argument))
    return parts


def _positions(key: Any, names: Mapping[str, list[int]], size: int, argument: str) -> Array:
    where = np.ravel(names.get(key, -1) if isinstance(key, str) else key)
    if where.dtype.kind not in "iu" or not ((where >= 0) & (where < size)).all():
        raise ValueError(
            f"{argument} has the key {key!r}. Use a name from {list(names)}, "
            f"or positions from 0 to {size - 1}."
        )
    return where
