"""Seasonal patterns, as one effect for each season or as a sum of waves (W&H chapter 8)."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag
from scipy.special import cosdg, sindg

from ..core.model import DLM
from ..core.terms import numbers


def seasonal(
    period: int, *, W: Any = None, discount: Any = None, W_ratio: Any = None, name: str = "seasonal"
) -> DLM:
    """Form-free effects: the first state is this season's, the second the next one's, and so on.

    They sum to zero, and the prior and W are conditioned on that (W&H Theorem 8.2).

    >>> model = dlm.polynomial(1) + dlm.seasonal(4) + dlm.noise(1)
    >>> dlm.filter(model, [12, 9, 8, 11]).m[-1].round(6)
    array([10.,  1.,  2., -1., -2.])
    """
    if not isinstance(period, int | np.integer) or period < 2:
        raise ValueError(f"period must be a whole number from 2, not {period!r}. Else use fourier.")
    F, G = np.eye(period)[0], np.roll(np.eye(period), 1, axis=1)
    states = ["effect now", *(f"effect in {i}" for i in range(1, period))]
    model = DLM(F, G, W=W, discount=discount, W_ratio=W_ratio, name=name, states=states)
    return DLM.of([replace(model.blocks[0], zero_sum=True)], model.discounts, model.noise)


def fourier(
    period: float,
    harmonics: Iterable[int] | None = None,
    *,
    W: Any = None,
    discount: Any = None,
    W_ratio: Any = None,
    name: str = "seasonal",
) -> DLM:
    """Waves that repeat r times a period, for each r in ``harmonics`` (by default, all).

    The period may be fractional. Each harmonic has two states, but r = period / 2 has one.

    >>> dlm.fourier(4).G
    array([[ 0.,  1.,  0.],
           [-1.,  0.,  0.],
           [ 0.,  0., -1.]])
    """
    if not isinstance(period, int | float | np.number) or not 2 <= period < np.inf:
        raise ValueError(f"period must be a number of steps, 2 or more, not {period!r}.")
    period = float(period)
    blocks, states = [], []
    for r in _harmonics(harmonics, int(period // 2)):
        cos, sin = cosdg(360 * r / period), sindg(360 * r / period)  # exact at right angles
        size = 1 if 2 * r == period else 2
        blocks.append(np.array([[cos, sin], [-sin, cos]])[:size, :size] + 0.0)
        states += [f"harmonic {r}", f"harmonic {r} conjugate"][:size]
    F, G = np.concatenate([np.eye(len(block))[0] for block in blocks]), block_diag(*blocks)
    return DLM(F, G, W=W, discount=discount, W_ratio=W_ratio, name=name, states=states)


def _harmonics(harmonics: Iterable[int] | None, top: int) -> list[int]:
    """Check the harmonics, and return them as Python's own integers."""
    if harmonics is None:
        return list(range(1, top + 1))
    chosen = numbers(list(harmonics), "harmonics") if np.iterable(harmonics) else np.zeros(())
    if chosen.ndim != 1:
        raise ValueError(f"harmonics must be a list, such as [1, 2], not {harmonics!r}.")
    if not 0 < len(chosen) == np.isin(np.unique(chosen), range(1, top + 1)).sum():
        listed = ", ".join(f"{r:g}" for r in chosen)
        raise ValueError(
            f"harmonics must be different whole numbers from 1 to {top}, not [{listed}]."
        )
    return [int(r) for r in chosen]
