"""What a model implies before it sees any data."""

from .aggregation import ordinary_sums, sums
from .arima import arima_form, autocovariances
from .limits import limits
from .observability import controllability, observability
from .similarity import canonical, equivalent, reparametrise, similarity

__all__ = [
    "arima_form",
    "autocovariances",
    "canonical",
    "controllability",
    "equivalent",
    "limits",
    "observability",
    "ordinary_sums",
    "reparametrise",
    "similarity",
    "sums",
]
