"""Time-varying autoregression, and its split into latent cycles (W&H §9.5, §9.6)."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ..core.cycle import Array
from ..core.filtering import filter
from ..core.fit import Fit
from ..core.prior import Prior
from ..core.series import observations
from ..core.terms import Each, count, numbers
from .noise import noise
from .regression import regression

__all__ = ["Cycles", "latent_cycles", "recent_values", "tvar"]

CANCELLATION = 1e6  # parts this many times the series betray a repeated root


class Cycles(NamedTuple):
    """One column for each pair of complex roots, the longest wavelength first.

    There are p // 2 columns. Those that no pair fills hold NaN, and 0 in ``parts``.

    >>> from dlm_teach.components import latent_cycles
    >>> latent_cycles([0.5, 0.3]).wavelength  # two real roots, so no cycle
    array([nan])
    """

    wavelength: Array  # in time steps
    modulus: Array  # what one step leaves of the wave's amplitude
    parts: Array | None = None  # each cycle's share of X_t
    rest: Array | None = None  # the real roots' share, so that all add up to X_t


def companion(phi: Array) -> Array:
    """Return the G of W&H's Example 9.6, which has φ in its first row, for any leading axes."""
    G = np.zeros((*phi.shape, phi.shape[-1])) + np.eye(phi.shape[-1], k=-1)
    G[..., 0, :] = phi
    return G


def recent_values(y: Any, order: int) -> Array:
    """Return the state (Y_t, ..., Y_{t-order+1}) at each of the times that ``tvar`` fits.

    >>> from dlm_teach.components import recent_values
    >>> recent_values([1, 2, 3, 4], 2)
    array([[3., 2.],
           [4., 3.]])
    """
    return _windows(y, order)[0][:, :-1].copy()


def _windows(y: Any, order: int) -> tuple[Array, pd.Index]:
    """Return rows (Y_t, ..., Y_{t-order}) and their labels."""
    order = count(order, "order")
    if isinstance(y, Each):
        raise ValueError("y must be one series, as it is its own regressor. Loop over the batch.")
    data = observations(y)
    if len(data.index) <= order:
        raise ValueError(
            f"y has {len(data.index)} values, and order {order} needs more. Lower the order."
        )
    return sliding_window_view(data.y.values[:, 0, 0], order + 1)[:, ::-1], data.index[order:]


def tvar(
    y: Any,
    order: int,
    prior: Prior | None = None,
    *,
    discount: Any = 1.0,
    noise_discount: Any = None,
) -> Fit:
    """Regress y on its own last ``order`` values, with coefficients that drift by ``discount``.

    There is no intercept, so centre y first. The fit starts after the first ``order`` values,
    and a time with a gap among its lags counts as a gap. The innovation variance is learned.
    To look one step ahead, pass the latest values, newest first, as ``forecast``'s x.

    >>> from dlm_teach.components import tvar
    >>> tvar([8, 4.2, 1.9, 1.1, 0.4], 1).m[-1].round(2)
    array([0.51])
    """
    rows, index = _windows(y, order)
    x = pd.DataFrame(rows[:, 1:], index, [f"lag {j}" for j in range(1, order + 1)])
    usable = pd.Series(np.where(np.isnan(rows).any(1), np.nan, rows[:, 0]), index)
    model = regression(x, discount=discount, name="autoregression") + noise(discount=noise_discount)
    return filter(model, usable.rename(getattr(y, "name", None)), prior)


def latent_cycles(phi: Any, states: Any = None) -> Cycles:
    """Find the damped waves in an autoregression, and split X_t among them (W&H eq. 9.18).

    The last axis of ``phi`` holds φ_1, ..., φ_p, and that of ``states`` (X_t, ..., X_{t-p+1}).
    Leading axes, such as times or posterior draws, broadcast; a row with NaN gives NaN.
    Without ``states`` only the wavelengths and moduli are found.

    >>> from dlm_teach.components import latent_cycles
    >>> cycles = latent_cycles([0.9, -0.81], [2, 1])
    >>> cycles.wavelength.round(6), cycles.modulus.round(6), cycles.parts.round(6)
    (array([6.]), array([0.9]), array([2.]))
    """
    phi = numbers(phi, "phi")
    if phi.ndim == 0 or phi.size == 0 or np.isinf(phi).any():
        raise ValueError("phi must be a list of finite coefficients, from lag 1 on.")
    p, unknown = phi.shape[-1], np.isnan(phi).any(-1)
    stand_in = np.eye(p)[-1]  # has distinct roots, so an unknown row cannot fail
    roots, B = np.linalg.eig(companion(np.where(unknown[..., None], stand_in, phi)))
    angle = np.where((roots.imag > 0) & ~unknown[..., None], np.angle(roots), np.nan)
    slots = np.argsort(angle, -1)[..., : p // 2]  # NaN sorts last
    angle = np.take_along_axis(angle, slots, -1)
    empty = np.isnan(angle)
    modulus = np.where(empty, np.nan, np.take_along_axis(abs(roots), slots, -1))
    if states is None:
        return Cycles(2 * np.pi / angle, modulus)
    shares = np.where(unknown[..., None], np.nan, _shares(B, numbers(states, "states")))
    slots = np.broadcast_to(slots, (*shares.shape[:-1], p // 2))
    parts = np.take_along_axis(shares, slots, -1) * 2 * ~empty  # a root and its conjugate
    return Cycles(2 * np.pi / angle, modulus, parts, (shares * (roots.imag == 0)).sum(-1))


def _shares(B: Array, states: Array) -> Array:
    """Return the real parts of (B'E)_j (B⁻¹θ)_j, one for each eigenvector of G."""
    leading = zip(B.shape[-3::-1], states.shape[-2::-1], strict=False)
    if states.shape[-1:] != B.shape[-1:] or any(1 not in (i, j) and i != j for i, j in leading):
        raise ValueError(
            f"states has shape {states.shape} and phi {B.shape[:-1]}. Give the last "
            f"{B.shape[-1]} values in each row, and one row for each row of phi."
        )
    if np.isinf(states).any():
        raise ValueError("states has an infinite value. Correct it, or mark a gap with NaN.")
    repeated = "phi has a repeated root, so its waves cannot be told apart. Lower the order."
    try:
        shares = B[..., 0, :] * np.matvec(np.linalg.inv(B), states)
    except np.linalg.LinAlgError:
        raise ValueError(repeated) from None
    if (abs(shares).max(-1) > CANCELLATION * abs(states).max(-1)).any():
        raise ValueError(repeated)
    return shares.real
