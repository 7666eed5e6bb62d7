"""Power transforms of a positive series, and the way back to its own units (W&H §10.6)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..core.cycle import Array
from ..core.fit import Fit
from ..core.terms import numbers

__all__ = ["Power"]


@dataclass(frozen=True)
class Power:
    """Z = (Y^λ - 1) / λ for this ``exponent`` λ, which at 0 is log Y.

    Filter ``forward(y)``. Then ``back(result.f)`` is the forecast's median, not its mean.

    >>> from dlm_teach.components import Power
    >>> log = Power(0)
    >>> fit = dlm.filter(dlm.polynomial(1) + dlm.noise(0.04), log.forward([50, 200]))
    >>> ahead = dlm.forecast(fit, 1)
    >>> log.back(ahead.f).round(), np.ravel(log.interval(ahead, 0.9)).round()
    (array([100.]), array([ 67., 150.]))
    """

    exponent: float

    def __post_init__(self) -> None:
        value = self.exponent
        if not isinstance(value, int | float | np.integer | np.floating) or not np.isfinite(value):
            raise ValueError(f"exponent must be one number, such as 0 or 0.5, not {value!r}.")
        object.__setattr__(self, "exponent", float(value))  # an unsigned 0 less 1 would wrap

    def forward(self, y: Any) -> Any:
        """Return Z, keeping y's dates and gaps."""
        values = numbers(y, "y")
        outside = np.atleast_1d(values < 0 if self.exponent > 0 else values <= 0)
        if outside.any():
            row = np.argwhere(outside)[0, 0]
            when = y.index[row] if isinstance(y, pd.Series | pd.DataFrame) else f"row {row + 1}"
            raise ValueError(
                f"y is {np.atleast_1d(values)[outside][0]:g} at {when}, which has no power "
                f"{self.exponent:g}. Model y itself, or add a constant to it first."
            )
        return _like(y, special.boxcox(values, self.exponent))

    def back(self, z: Any) -> Any:
        """Return Y. A z beyond the transform's range gives 0, or infinity if λ is negative."""
        values = numbers(z, "z")
        edge = 0.0 if self.exponent > 0 else np.inf
        beyond = self.exponent != 0 and self.exponent * values <= -1
        return _like(z, np.where(beyond, edge, special.inv_boxcox(values, self.exponent))[()])

    def interval(self, result: Any, level: float = 0.9) -> tuple[Array, Array]:
        """Return a result's central intervals in Y's units; quantiles map exactly."""
        if not callable(getattr(result, "interval", None)):
            raise ValueError("result must be a fit, forecast, smoothed result or one's component.")
        lower, upper = result.interval(level)
        return self.back(lower), self.back(upper)

    def log_densities(self, fit: Fit) -> Array:
        """Return log p(Y_t | D_{t-1}) from a fit to Z. Only these compare across exponents."""
        if not isinstance(fit, Fit) or fit.layout.vector:
            raise ValueError("fit must come from filtering one transformed series.")
        y = np.where(np.isnan(fit.log_densities), np.nan, self.back(fit.y))
        if (edge := (y == 0) | np.isinf(y)).any():
            raise ValueError(
                f"At {fit.index[np.argwhere(edge)[0, 0]]} y is at the edge of the transform's "
                "range, where it has no density. Add a constant to y, or make that time a gap."
            )
        return fit.log_densities + (self.exponent - 1) * np.log(y)  # log dZ/dY


def _like(template: Any, values: Array) -> Any:
    if isinstance(template, pd.Series):
        return pd.Series(values, template.index, name=template.name)
    if isinstance(template, pd.DataFrame):
        return pd.DataFrame(values, template.index, template.columns)
    return values
