"""Gibbs sampling for unknown V and W (W&H §15.2.2, Petris §4.5)."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.filtering import prepare
from ..core.loop import Task, one_pass
from ..core.marginals import check_probability
from ..core.matrices import diagonal
from ..core.model import DLM, Noise
from ..core.prior import Prior
from ..core.results import Layout
from ..core.series import observations
from ..core.simulation import Seed
from ..core.terms import as_variance, count
from .banded import BandedSampler
from .chains import FEWEST_DRAWS, summarise
from .progress import progress
from .state_sampling import check_determined
from .student_t import Tails
from .variances import Part, split

__all__ = ["Draws", "gibbs"]


@dataclass(frozen=True, eq=False, repr=False)
class Draws:
    """What ``gibbs`` drew. Several chains follow one another along the axis of draws.

    >>> level = dlm.DLM(F=1, G=1, V=1, W=1)
    >>> run = dlm.gibbs(level, [1, 2, 4], V_prior=(2, 1), W_prior=(2, 1), draws=50, chains=2)
    >>> run.V.shape, run.traces["V"].shape, list(run.summary().index)
    ((100,), (2, 50), ['W[state]', 'V'])
    """

    V: Array  # (draws,), or (draws, q, q) for several series
    W: Array  # (draws, n): the diagonal of W
    W_matrix: Array  # (draws, n, n)
    traces: dict[str, Array]  # each unknown by name, as (chains, draws)
    states: Array | None  # (T, draws, n), if they were kept
    V_weights: Array  # (T,) or (T, q): posterior mean weights; a small one marks an outlier
    W_weights: Array  # (T, n): a small one marks a break on the step into that time
    index: pd.Index

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """Return each unknown's mean, sd and interval, Monte Carlo error, ESS and R-hat."""
        return summarise(self.traces, level)

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the lower and upper ends of the central intervals for the states."""
        check_probability(level, "level")
        if self.states is None:
            raise ValueError("The states were not kept. Run gibbs with states=True.")
        return tuple(np.quantile(self.states, [(1 - level) / 2, (1 + level) / 2], axis=1))

    def __repr__(self) -> str:
        heading = f"{len(self.W)} Gibbs draws, given {self.index[0]} to {self.index[-1]}"
        if not self.traces or min(x.shape[1] for x in self.traces.values()) < FEWEST_DRAWS:
            return heading
        return f"{heading}\n{self.summary().to_string(float_format='{:.4g}'.format)}"


def gibbs(
    model: DLM,
    y: Any,
    prior: Prior | None = None,
    *,
    V_prior: Any,
    W_prior: Any,
    draws: int = 1000,
    burn: int = 200,
    thin: int = 1,
    chains: int = 1,
    V_dof: Any = None,
    W_dof: Any = None,
    states: bool = False,
    seed: Seed = None,
) -> Draws:
    """Draw V and W from their posterior, by drawing the states and the variances in turn.

    The model's V and W are the first chain's start, and further chains start scattered about
    them. What is zero in the model stays zero. Each variance on the diagonal is a separate
    unknown, but a singular block (``seasonal``, ``arma``) keeps its shape and has just one.

    A prior is the (shape, rate) of a gamma law for each precision, an ``InverseWishart``, a
    ``FlatPrecision``, or None to hold the model's value. For different priors give a list with
    one for each state, or a dict keyed by component, state or tuple of positions; what a dict
    leaves out is held. ``V_dof`` and ``W_dof`` make the errors Student t, with V and W as their
    scales: give the degrees of freedom, or a list from which each time chooses its own.

    Each chain drops ``burn`` sweeps and then keeps one in ``thin`` until it has ``draws``.
    ``states=True`` keeps the paths too. Interrupting returns the draws made so far.

    >>> nile, level = dlm.datasets.load("nile")["flow"], dlm.DLM(F=1, G=1, V=1e4, W=1e3)
    >>> run = dlm.gibbs(level, nile, V_prior=(1, 1e4), W_prior=(1, 1e3), seed=1)
    >>> run.W.shape, bool(13_000 < run.V.mean() < 17_000)
    ((1000, 1), True)
    """
    draws, burn, thin = count(draws, "draws"), count(burn, "burn", 0), count(thin, "thin")
    task, layout = _prepare(model, y, prior, V_prior)
    system, n, rng = task.system, model.size, np.random.default_rng(seed)
    names = {name: [i] for i, name in enumerate(model.states)}
    names |= {name: list(range(n)[span]) for name, span in model.components.items()}
    series = {name: [i] for i, name in enumerate(layout.names)}
    of_W = split(system.W[0, 0], W_prior, names, 0, "W_prior")
    of_V = split(system.V[0, 0], V_prior, series, n, "V_prior")
    parts = [(p, W_dof, "W_dof") for p in of_W] + [(p, V_dof, "V_dof") for p in of_V]
    sampler = BandedSampler(task)
    runs = [_Chain(sampler, parts, rng, scatter=c > 0) for c in range(count(chains, "chains"))]
    roots = np.empty((chains, draws, *runs[0].U.shape))
    paths = np.empty((len(task.y), chains, draws if states else 0, n))
    weights, kept = np.zeros(sampler.present.shape), 0
    try:
        for sweep in progress(burn + draws * thin, "Gibbs sweeps"):
            for chain in runs:
                chain.sweep(rng)
            if sweep >= burn and (sweep - burn + 1) % thin == 0:
                for c, chain in enumerate(runs):
                    roots[c, kept] = chain.U
                    if states:
                        paths[:, c, kept] = chain.states[sampler.lead :]
                weights, kept = weights + sum(chain.mean_weights for chain in runs), kept + 1
    except KeyboardInterrupt:
        if not kept:
            raise
        warnings.warn(f"Interrupted: keeping {kept} of {draws} draws a chain.", stacklevel=2)
    noise = roots[:, :kept].mT @ roots[:, :kept]
    traces = _traces(noise, of_W + of_V, model.states, layout.names)
    noise = noise.reshape(-1, *noise.shape[2:])
    W, V = noise[:, :n, :n], noise[:, n:, n:]
    weights = np.where(sampler.present, weights / (kept * chains), np.nan)[sampler.lead :]
    return Draws(
        V=V if layout.vector else V[:, 0, 0],
        W=diagonal(W),
        W_matrix=W,
        traces=traces,
        states=paths[:, :, :kept].reshape(len(paths), -1, n) if states else None,
        V_weights=weights[:, n:] if layout.vector else weights[:, n],
        W_weights=weights[:, :n],
        index=task.index,
    )


class _Chain:
    """The current root U of blockdiag(W, V), and the current weights of any Student-t errors."""

    def __init__(
        self,
        sampler: BandedSampler,
        parts: list[tuple[Part, Any, str]],
        rng: np.random.Generator,
        scatter: bool,
    ) -> None:
        self.sampler, size = sampler, sampler.present.shape[1]
        self.U, self.parts = np.zeros((size, size)), []
        self.weights, self.mean_weights = np.ones((2, *sampler.present.shape))
        self.heavy = any(dof is not None for _, dof, _ in parts)
        for part, dof, argument in parts:
            moved = scatter and part.prior is not None
            self.U[part.block] = part.U * (np.exp(rng.normal()) if moved else 1)
            cells = np.ix_(sampler.present[:, part.where].any(1), part.where)
            tails = None if dof is None else Tails(dof, part.rank, argument)
            self.parts.append((part, cells, tails))

    def sweep(self, rng: np.random.Generator) -> None:
        U = self.U / np.sqrt(self.weights)[:, None] if self.heavy else self.U
        self.states, all_errors = self.sampler.draw(U, rng)
        for part, cells, tails in self.parts:
            errors = all_errors[cells]
            if tails is not None:
                drawn, mean = tails.draw(part.distances(errors, self.U[part.block]), rng)
                self.weights[cells], self.mean_weights[cells] = drawn[:, None], mean[:, None]
                errors = errors * np.sqrt(drawn)[:, None]
            self.U[part.block] = part.draw(errors, rng)


def _prepare(model: DLM, y: Any, prior: Prior | None, V_prior: Any) -> tuple[Task, Layout]:
    if isinstance(prior, Prior) and prior.n is not None:
        raise ValueError("prior has n and S, but gibbs learns V from V_prior. Leave them out.")
    if isinstance(model, DLM):
        timed = any(t.timed for b in model.blocks for t in (b.W, b.W_ratio))
        ratio = any(block.W_ratio.values.any() for block in model.blocks)
        V, discount, k = model.noise
        if model.discounts or timed or ratio or discount or k or (V is not None and V.timed):
            raise ValueError(
                "gibbs learns a constant V and W. Give the model starting values for them, "
                "and no discount, W_ratio, k or over_time variance."
            )
        if prior is None and any(block.stationary for block in model.blocks):
            raise ValueError("An arma block's stationary law depends on W. Give gibbs a prior.")
        if V is None:
            if V_prior is None:
                raise ValueError("V_prior=None holds V fixed, so give the model dlm.noise(V).")
            values = observations(y, model.series).y.values
            start = pd.Series(values.ravel()).var()  # too large is the safer side to start on
            model = model + DLM.of([], [], Noise(as_variance(start if start > 0 else 1, "V")))
    task, layout = prepare(model, y, prior)
    if layout.batch:
        raise ValueError("gibbs takes one model and one series, not each(). Run them in turn.")
    if np.isnan(task.y).all():
        raise ValueError("y has only gaps. Give at least one observation.")
    system = task.system  # with V > 0, a proper prior and no gap in x, nothing can go wrong
    if task.start.carried.flat.any() or system.no_regressor.any() or not _regular(system.V[0, 0]):
        check_determined(one_pass(task, "square_root", linked=True), not task.start.evolved)
    return task, layout


def _regular(V: Array) -> bool:
    return bool(np.linalg.matrix_rank(V) == len(V))


def _traces(
    noise: Array, parts: list[Part], states: tuple[str, ...], series: tuple[str, ...]
) -> dict[str, Array]:
    labels = [f"{s} #{i}" if states.count(s) > 1 else s for i, s in enumerate(states)] + [*series]
    traces = {}
    for part in parts:
        free = part.where if part.rank == len(part.where) else part.where[:1]
        for i, j in [(i, j) for i in free for j in free if i <= j and part.prior is not None]:
            entry = f"[{labels[i]}]" if i == j else f"[{labels[i]}, {labels[j]}]"
            name = f"W{entry}" if i < len(states) else f"V{entry * (len(series) > 1)}"
            traces[name] = noise[..., i, j]
    return traces
