"""Many series at once."""

from .matrix_normal import matrix_filter
from .matrix_results import MatrixFit, MatrixPrior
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
    "MatrixFit",
    "MatrixPrior",
    "aggregate",
    "combine",
    "common_factor",
    "correlations",
    "hierarchical",
    "log_ratios",
    "matrix_filter",
    "principal_components",
    "revise",
    "seemingly_unrelated",
    "shares",
    "vector_arma",
    "vector_autoregression",
]
