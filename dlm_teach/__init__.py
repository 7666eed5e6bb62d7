"""Dynamic linear models in West & Harrison's notation: ``import dlm_teach as dlm``."""

from .components.arma import arma
from .components.noise import noise
from .components.regression import regression
from .components.seasonal import fourier, seasonal
from .components.trend import polynomial
from .core.filtering import filter
from .core.fit import Fit
from .core.forecasting import Forecast, forecast
from .core.interventions import ignore, new_prior, rediscount, shift
from .core.marginals import Marginals
from .core.model import DLM, discounted
from .core.prior import Prior, flat
from .core.simulation import simulate
from .core.smoothing import Smoothed, smooth
from .core.terms import each, over_time
from .data import datasets
from .display.plots import plot
from .display.tables import table

__all__ = [
    "DLM",
    "Fit",
    "Forecast",
    "Marginals",
    "Prior",
    "Smoothed",
    "arma",
    "datasets",
    "discounted",
    "each",
    "filter",
    "flat",
    "forecast",
    "fourier",
    "ignore",
    "new_prior",
    "noise",
    "over_time",
    "plot",
    "polynomial",
    "rediscount",
    "regression",
    "seasonal",
    "shift",
    "simulate",
    "smooth",
    "table",
]
