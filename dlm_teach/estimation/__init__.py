"""Learning the parameters: likelihood, Gibbs sampling and particles."""

from .chains import effective_size, r_hat, summarise
from .gibbs import Draws
from .likelihood import Estimate
from .particle_models import StateSpace
from .particle_results import Cloud, Particles
from .particles import liu_west, particle_filter
from .resampling import resample
from .stationarity import stationary, unconstrained
from .variances import FlatPrecision, InverseWishart

__all__ = [
    "Cloud",
    "Draws",
    "Estimate",
    "FlatPrecision",
    "InverseWishart",
    "Particles",
    "StateSpace",
    "effective_size",
    "liu_west",
    "particle_filter",
    "r_hat",
    "resample",
    "stationary",
    "summarise",
    "unconstrained",
]
