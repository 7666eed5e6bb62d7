"""Judging forecasts, and noticing when they go wrong."""

from .adaptation import Monitored
from .bayes_factors import against_scale, against_shift, cumulate
from .comparison import Comparison, DiscountGrid
from .cusums import cusum, decision_cusum
from .deletion import Deletion, deletion
from .diagnostics import Diagnostics, accuracy
from .effects import effect, jump

__all__ = [
    "Comparison",
    "Deletion",
    "Diagnostics",
    "DiscountGrid",
    "Monitored",
    "accuracy",
    "against_scale",
    "against_shift",
    "cumulate",
    "cusum",
    "decision_cusum",
    "deletion",
    "effect",
    "jump",
]
