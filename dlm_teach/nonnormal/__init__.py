"""Counts, proportions and non-linear models."""

from .dglm_results import DGLMFit, Predictive, Response
from .families import Binomial, Gamma, Poisson
from .grid import GridFit, grid_filter
from .linear_bayes import conjugate_update, linear_bayes
from .linearised import Linearised, linearised_filter

__all__ = [
    "Binomial",
    "DGLMFit",
    "Gamma",
    "GridFit",
    "Linearised",
    "Poisson",
    "Predictive",
    "Response",
    "conjugate_update",
    "grid_filter",
    "linear_bayes",
    "linearised_filter",
]
