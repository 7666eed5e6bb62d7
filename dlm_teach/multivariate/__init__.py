"""Many series at once."""

from . import matrix_normal
from .related import (
    common_factor,
    hierarchical,
    seemingly_unrelated,
    vector_arma,
    vector_autoregression,
)
from .structure import correlations, log_ratios, principal_components, shares
from .totals import aggregate, combine, revise

__all__ = [
    "aggregate",
    "combine",
    "common_factor",
    "correlations",
    "hierarchical",
    "log_ratios",
    "matrix_normal",
    "principal_components",
    "revise",
    "seemingly_unrelated",
    "shares",
    "vector_arma",
    "vector_autoregression",
]
