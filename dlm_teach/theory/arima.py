"""A constant model in Box and Jenkins' terms: its ARIMA form and autocovariances (W&H §5.5-5.6)."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from ..core.cycle import Array
from ..core.model import DLM
from ..core.terms import count
from .constant import Constant, constant, distinct_eigenvalues
from .limits import EDGE, limits

__all__ = ["arima_form", "autocovariances"]


class Arima(NamedTuple):
    """The arguments of ``dlm.arma`` that give the same long-run forecasts."""

    phi: Array
    psi: Array
    variance: float
    d: int


def arima_form(model: DLM) -> Arima:
    """Return the limiting ARIMA form (W&H Theorem 5.6), with the signs of ``dlm.arma``.

    After ``.d`` differences, Y_t = Σ φ_i Y_{t-i} + e_t + Σ ψ_j e_{t-j}, and e has ``.variance``
    Q. A seasonal model leaves roots on the unit circle in ``.phi``. Common factors stay in.

    >>> kurit = arima_form(dlm.DLM(F=1, G=1, V=100, W=5))
    >>> kurit.d, kurit.psi.round(9), round(kurit.variance, 9)
    (1, array([-0.8]), 125.0)
    """
    parts, settled = _of_one_series(model), limits(model)
    d = sum(r for value, r in distinct_eigenvalues(parts.G) if abs(value - 1) < EDGE)
    ar = _characteristic(parts.G)
    for _ in range(d):
        ar = np.cumsum(ar)[:-1]  # divide by 1 - B
    ma = _characteristic(parts.basis.T @ settled.H @ parts.basis)
    return Arima(0 - _trimmed(ar), _trimmed(ma), settled.Q, d)


def autocovariances(model: DLM, lags: int) -> Array:
    """Return Cov(Y_t, Y_{t+k}) for k = 0, ..., ``lags``, for a stationary model (W&H §5.6).

    >>> autocovariances(dlm.DLM(F=1, G=0.5, V=1, W=3), 2).round(9)
    array([5., 2., 1.])
    """
    parts, lags = _of_one_series(model), count(lags, "lags", least=0)
    if parts.single_discount != 1:
        raise ValueError("model has a discount, so it has no stationary law. Give W instead.")
    largest = max(abs(value) for value, _ in distinct_eigenvalues(parts.G))
    if largest > 1 - EDGE:
        raise ValueError(
            f"model is not stationary: G has an eigenvalue of size {largest:.4g}. "
            "Leave out the trend and seasons, or see arima_form() for the differenced series."
        )
    F = parts.F[:, 0]
    with_state, gamma = solve_discrete_lyapunov(parts.G, parts.W) @ F, np.zeros(lags + 1)
    for k in range(lags + 1):
        gamma[k], with_state = F @ with_state, parts.G @ with_state
    gamma[0] += parts.V.item()
    return gamma


def _of_one_series(model: DLM) -> Constant:
    parts = constant(model)
    if model.series > 1:
        raise ValueError(f"model is for {model.series} series. Give an F with one column.")
    return parts


def _characteristic(G: Array) -> Array:
    """Return the coefficients of det(I - GB), from its values round the unit circle.

    Multiplying out the eigenvalues of a long season instead would cancel most of the digits.
    """
    n = len(G)
    B = np.exp(-2j * np.pi * np.arange(n + 1) / (n + 1))
    return np.fft.ifft(np.linalg.det(np.eye(n) - B[:, None, None] * G)).real


def _trimmed(polynomial: Array) -> Array:
    """Drop the leading 1, and the zeros at the end that zero eigenvalues leave."""
    cleaned = np.where(abs(polynomial) > 1e-13 * abs(polynomial).max(), polynomial, 0)
    return np.trim_zeros(cleaned, "b")[1:]
