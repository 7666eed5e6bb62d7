"""Ready-made blocks that add up to a model."""

from .autoregression import Cycles, latent_cycles, recent_values, tvar
from .harmonics import f_test, harmonic_table, harmonic_tests, seasonal_maps
from .transforms import Power

__all__ = [
    "Cycles",
    "Power",
    "f_test",
    "harmonic_table",
    "harmonic_tests",
    "latent_cycles",
    "recent_values",
    "seasonal_maps",
    "tvar",
]
