"""A prior, or none, turned into the arrays from which the filter starts."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from .cycle import Array, Belief
from .matrices import block_diagonal, join, root, root_square, sum_to_zero
from .model import DLM, Block
from .prior import Carried, Prior
from .system import centring, zero_sums
from .terms import Term, as_mean, as_term, as_variance, batch_size


class Start(NamedTuple):
    """The first belief. Every array has a leading batch axis, of length 1 if it is shared."""

    belief: Belief
    carried: Carried
    evolved: bool  # the belief is already a₁ and R₁
    terms: list[Term]


def starting_point(model: DLM, prior: Prior | None) -> Start:
    """Size the prior to the model, and put C in units of V if V is to be learned."""
    if prior is None:
        prior = Prior(t=1, parts=tuple(_default_prior(block, model) for block in model.blocks))
    if not isinstance(prior, Prior):
        raise ValueError(f"prior must be a dlm.Prior(m, C) or None, not {type(prior).__name__}.")
    parts = prior.parts or (prior,)
    n, S = _variance_prior(model, prior)
    terms, means, variances, flats = [n, S], [], [], []
    for part, size in zip(parts, _sizes(model, parts), strict=True):
        unknown = part.flat is True
        m = as_mean(0 if unknown else part.m, "The prior's m", size)
        C = as_variance(0 if unknown else part.variance, "The prior's C", size)
        terms += [m, C]
        batch_size(terms)
        means.append(m.values[0, :, None])
        variances.append(C.values[0] * _units(model, part, S))
        flats.append(_flat_rows(part, size))
    m0, C0, flat = join(means, -1)[:, 0], block_diagonal(variances), block_diagonal(flats)
    carried = prior.carried
    if carried is None:
        for ones in zero_sums(model):
            m0, C0 = sum_to_zero(m0, C0, ones)
        nothing = np.zeros((1, 0, model.size))
        carried = Carried(0, root(C0), flat @ centring(model), nothing, np.zeros(1, bool))
    elif not np.allclose(root_square(carried.U), C0, rtol=1e-9, atol=1e-14 * abs(C0).max()):
        carried = carried._replace(U=root(C0))  # C was edited after the fit
    return Start(Belief(m0, C0, n.values[0], S.values[0]), carried, prior.t == 1, terms)


def _variance_prior(model: DLM, prior: Prior) -> tuple[Term, Term]:
    parts = prior.parts or (prior,)
    if model.noise.V is not None:
        if prior.n is not None:
            raise ValueError(
                "The model fixes V, but the prior has n and S for learning it. "
                "Leave V out of the model, or n and S out of the prior."
            )
        return Term("n", np.full((1, 1), np.inf)), Term("S", np.ones((1, 1)))
    if prior.n is None and any(part.C is not None for part in parts):
        raise ValueError(
            "The model has no V, so V is learned, and the prior needs n and S: "
            "Prior(m, C, n=1, S=a guess at V). Or fix V by adding dlm.noise(V) to the model."
        )
    n, S = (as_term(0 if v is None else v, k) for k, v in [("n", prior.n), ("S", prior.S)])
    fixed = [block.name for block in model.blocks if block.W.values.any()]
    if fixed and not S.values.all():
        raise ValueError(
            f"W of {fixed[0]} is in the data's units, but nothing is known about V yet. "
            "Use W_ratio= or discount=, fix V with dlm.noise(V), or give a prior with n and S."
        )
    return n, S


def _units(model: DLM, part: Prior, S: Term) -> Array:
    """The factor that takes a part's variance to the filter's working units."""
    V = model.noise.V
    if V is None:
        return np.ones(1) if part.C is None else 1 / S.values[0, :, None, None]
    if part.C_ratio is not None and V.shape != (1, 1):
        raise ValueError("C_ratio needs a single V to multiply. Give C instead.")
    return np.ones(1) if part.C_ratio is None else V.values[0]


def _sizes(model: DLM, parts: tuple[Prior, ...]) -> list[int]:
    own = [part.size for part in parts]
    of_blocks = [len(block.states) for block in model.blocks]
    if len(parts) == 1:
        return [model.size]
    if len(own) == len(of_blocks) and all(
        size in (None, block) for size, block in zip(own, of_blocks, strict=True)
    ):
        return of_blocks
    sizes = [size or 1 for size in own]
    if sum(sizes) != model.size:
        raise ValueError(
            f"The priors cover {sizes} states, but the components have {of_blocks}. "
            "Add one prior for each component, in the same order."
        )
    return sizes


def _flat_rows(part: Prior, size: int) -> Array:
    if part.carried is not None:
        return part.carried.flat
    if part.flat is None or part.flat is True:
        return np.eye(size)[None, : size if part.flat else 0]
    rows = np.atleast_2d(as_term(part.flat, "flat").plain())
    if rows.shape[1:] != (size,):
        raise ValueError(f"flat has shape {rows.shape}. Give rows of {size} entries each.")
    return rows[None]


def _default_prior(block: Block, model: DLM) -> Prior:
    """Flat, except that stationary states start from their stationary law."""
    size, steady = len(block.states), np.array(block.stationary, int)
    if not block.stationary:
        return Prior(m=np.zeros(size), t=1, flat=True)
    in_units_of_V = bool(block.W_ratio.values.any()) or model.noise.V is None
    W = block.W_ratio if in_units_of_V else block.W
    G, noise = np.broadcast_arrays(*(X.values[0][:, steady[:, None], steady] for X in (block.G, W)))
    if abs(np.linalg.eigvals(G)).max() >= 1 - 1e-12:
        raise ValueError(
            f"{block.name} is not stationary, so it has no law to start from. "
            "Change its coefficients, or give a prior."
        )
    C = np.zeros((1, len(G), size, size))
    C[0][:, steady[:, None], steady] = [
        root_square(root(solve_discrete_lyapunov(*pair))) for pair in zip(G, noise, strict=True)
    ]
    variance = Term("C", C, batched=block.G.batched or W.batched)
    rest = np.delete(np.eye(size), steady, 0)
    return Prior(
        np.zeros(size),
        None if in_units_of_V else variance,
        t=1,
        C_ratio=variance if in_units_of_V else None,
        flat=rest if len(rest) else None,
    )
