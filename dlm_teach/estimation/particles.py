"""Particle filters: bootstrap, optimal kernel, auxiliary, and Liu and West's (Petris ch. 5)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.filtering import prepare
from ..core.matrices import root
from ..core.model import DLM
from ..core.prior import Prior
from ..core.series import observations
from ..core.simulation import Seed
from ..core.terms import count, numbers
from .particle_models import Linear, StateSpace
from .particle_results import Particles
from .progress import progress
from .resampling import SCHEMES, normalise, resample

__all__ = ["liu_west", "particle_filter"]

METHODS = ("bootstrap", "optimal", "auxiliary")
SUPPORTS = {"normal": (-np.inf, np.inf), "gamma": (0, np.inf), "beta": (0, 1)}

Kernel = Callable[[Array, Array], tuple[Array, Callable[[Array], Array]]]


def particle_filter(
    model: DLM | StateSpace,
    y: Any,
    prior: Prior | None = None,
    *,
    particles: int = 1000,
    method: str = "bootstrap",
    resampling: str = "systematic",
    threshold: float = 0.5,
    paths: bool = False,
    seed: Seed = None,
) -> Particles:
    """Follow the state with weighted draws. ``model`` is a DLM with a prior, or a StateSpace.

    "bootstrap" moves the particles blindly, "optimal" (for a DLM) moves them knowing the next
    observation, and "auxiliary" chooses which to move by looking ahead at it. The first two
    resample when the effective sample size is below ``threshold`` times the number of particles;
    the third does so at every observation. Only one step's particles are held, unless ``paths``.

    >>> from dlm_teach.estimation import particle_filter
    >>> level, prior = dlm.DLM(F=1, G=1, V=100, W=5), dlm.Prior(m=130, C=400)
    >>> particle_filter(level, [150], prior, particles=20_000, seed=1).m.round()
    array([[146.]])
    """
    if method not in METHODS:
        raise ValueError(f"method is {method!r}. Choose from {METHODS}.")
    if not isinstance(threshold, int | float | np.number) or not 0 <= threshold <= 1:
        raise ValueError(f"threshold is {threshold!r}. Give a share of the particles, from 0 to 1.")
    psi, rng = np.empty((count(particles, "particles"), 0)), np.random.default_rng(seed)
    if isinstance(model, StateSpace):
        if prior is not None or method == "optimal":
            raise ValueError(
                "A prior and method='optimal' are for a DLM. A StateSpace has neither."
            )
        return _run(model, *_data(y), psi, method, resampling, threshold, paths, rng)
    task, layout = prepare(model, y, prior)
    if layout.batch:
        raise ValueError("A particle filter takes one model and one series, not each().")
    data = task.y[:, 0], task.index
    return _run(Linear(task), *data, psi, method, resampling, threshold, paths, rng)


def liu_west(
    model: StateSpace,
    y: Any,
    parameters: Any,
    *,
    a: float = 0.98,
    kernel: str = "normal",
    resampling: str = "systematic",
    paths: bool = False,
    seed: Seed = None,
) -> Particles:
    """Learn fixed parameters along with the state, by an auxiliary filter that refreshes them.

    ``parameters`` holds draws from their prior, one row a particle. At each observation they are
    shrunk towards their mean by ``a`` and scattered again, which keeps their mean and variance.
    ``kernel`` is "normal", or "gamma" for positive parameters, or "beta" for those in (0, 1).
    The result is approximate however many particles there are, unless ``a`` is 1.

    >>> from dlm_teach.estimation import StateSpace, liu_west
    >>> unknown_mean = StateSpace(
    ...     start=lambda N, rng: np.zeros((N, 1)),
    ...     move=lambda t, theta, psi, rng: psi,
    ...     expect=lambda t, theta, psi: psi,
    ...     log_density=lambda t, Y, theta, psi: -((Y - theta[:, 0]) ** 2) / 2,
    ... )
    >>> guesses = np.random.default_rng(1).normal(size=50_000)
    >>> liu_west(unknown_mean, [1, 2], guesses, seed=2).parameters.m.round(1).ravel()
    array([0.5, 1. ])
    """
    if not isinstance(model, StateSpace):
        raise ValueError("model must be a StateSpace, whose functions read the parameters psi.")
    if kernel not in SUPPORTS:
        raise ValueError(f"kernel is {kernel!r}. Choose from {list(SUPPORTS)}.")
    if not isinstance(a, int | float | np.number) or not 0 < a <= 1:
        raise ValueError(f"a must be above 0 and at most 1, not {a!r}. 0.97 to 0.995 is usual.")
    psi, (low, high) = numbers(parameters, "parameters"), SUPPORTS[kernel]
    if psi.ndim not in (1, 2) or len(psi) < 2 or not ((psi > low) & (psi < high)).all():
        raise ValueError(
            f"parameters must have a row for each particle, with values between {low} and {high} "
            f"for the {kernel} kernel. Give many draws from the prior."
        )
    rng, psi = np.random.default_rng(seed), psi.reshape(len(psi), -1)
    refresh = partial(shrink, a=a, kernel=kernel, rng=rng)
    return _run(model, *_data(y), psi, "auxiliary", resampling, 1, paths, rng, refresh)


def shrink(
    psi: Array, w: Array, *, a: float, kernel: str, rng: np.random.Generator
) -> tuple[Array, Callable[[Array], Array]]:
    """Return the centres of Liu and West's kernels, and a function that draws about centres."""
    mean = w @ psi
    spread = (1 - a**2) * (w * (psi - mean).T @ (psi - mean))
    variance = np.diag(spread)

    def scatter(centres: Array) -> Array:
        if kernel == "normal":
            return centres + rng.standard_normal(centres.shape) @ root(spread)
        live = variance > (1e-12 * mean) ** 2  # a parameter without spread stays where it is
        s2, inside = np.where(live, variance, 1), 1e-12 * mean
        if kernel == "gamma":
            drawn = np.maximum(rng.gamma(centres**2 / s2, s2 / centres), inside)
        else:
            worth = np.maximum(centres * (1 - centres) / s2 - 1, 1e-3)
            drawn = rng.beta(worth * centres, worth * (1 - centres)).clip(inside, 1 - 1e-12)
        return np.where(live, drawn, centres)

    return a * psi + (1 - a) * mean, scatter


def _data(y: Any) -> tuple[Array, pd.Index]:
    values = numbers(y, "y")
    data = observations(y, values.shape[1] if values.ndim == 2 else 1)
    return values, data.index


def _run(
    model: Any,
    y: Array,
    index: pd.Index,
    psi: Array,
    method: str,
    scheme: str,
    threshold: float,
    paths: bool,
    rng: np.random.Generator,
    refresh: Kernel | None = None,
) -> Particles:
    if method == "auxiliary" and model.expect is None:
        raise ValueError("Looking ahead needs the StateSpace's expect(t, theta, psi). Give it one.")
    if scheme not in SCHEMES:
        raise ValueError(f"resampling is {scheme!r}. Choose from {SCHEMES}.")
    N = len(psi)
    everyone, equal = np.arange(N), np.full(N, -np.log(N))
    theta, log_w = numbers(model.start(N, rng), "What start returns"), equal
    if theta.ndim != 2 or len(theta) != N:
        raise ValueError(f"start returned shape {theta.shape}. Return (N, n): a row a particle.")
    result, shape = Particles(index, theta, psi, paths), theta.shape
    for t in progress(len(y), "Particle filter"):
        Y, seen, w = y[t], not np.isnan(y[t]).all(), np.exp(log_w)
        parents, log_ahead = everyone, 0.0
        if seen and method == "auxiliary":
            centres, scatter = refresh(psi, w) if refresh else (psi, np.asarray)
            guess = _shaped(model.expect(t, theta, centres), shape, "expect")
            look = _shaped(model.log_density(t, Y, guess, centres), (N,), "log_density")
            first, log_ahead = _normalised(log_w + look, index[t])
            parents = resample(np.exp(first), scheme, seed=rng)
            psi, log_w = scatter(centres[parents]), equal - look[parents]
        elif method != "auxiliary" and 1 / (w @ w) < threshold * N:
            parents, log_w = resample(w, scheme, seed=rng), equal
        if seen and method == "optimal":
            theta, fit = model.optimal(t, Y, theta[parents], rng)
        else:
            theta = _shaped(model.move(t, theta[parents], psi, rng), shape, "move")
            fit = model.log_density(t, Y, theta, psi) if seen else None
        if seen:
            log_w, log_mean = _normalised(log_w + _shaped(fit, (N,), "log_density"), index[t])
            result.log_densities[t] = log_ahead + log_mean
        w = np.exp(log_w)
        result.record(t, theta, w)
        result.parameters.record(t, psi, w)
        result.ess[t] = 1 / (w @ w)
        if paths:
            result.clouds[t], result.weights[t], result.parents[t] = theta, w, parents
    return result


def _shaped(values: Any, shape: tuple[int, ...], name: str) -> Array:
    if np.shape(values) != shape:
        raise ValueError(f"{name} returned shape {np.shape(values)}. It must return {shape}.")
    return np.asarray(values, float)


def _normalised(log_weights: Array, label: Any) -> tuple[Array, float]:
    if not np.isfinite(log_weights.max()):
        raise ValueError(
            f"At {label} no particle can explain y, or log_density gave NaN or infinity. "
            "Check that observation, or use more particles or heavier tails."
        )
    return normalise(log_weights)
