"""Dynamic linear models in West & Harrison's notation: ``import dlm_teach as dlm``."""

from . import components, estimation, mixtures, monitoring, multivariate, nonnormal, theory
from .components.arma import arma
from .components.noise import noise
from .components.regression import regression
from .components.seasonal import fourier, seasonal
from .components.transfer import lagged, transfer
from .components.trend import polynomial
from .core import cycle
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
from .data.reading import read_series
from .data.saving import save_csv
from .display.plots import plot
from .display.tables import table
from .estimation.gibbs import gibbs
from .estimation.likelihood import mle
from .estimation.state_sampling import sample_states
from .monitoring.adaptation import monitor
from .monitoring.comparison import choose_discounts, compare_models
from .monitoring.diagnostics import diagnose
from .nonnormal import dglm

__all__ = [
    "DLM",
    "Fit",
    "Forecast",
    "Marginals",
    "Prior",
    "Smoothed",
    "arma",
    "choose_discounts",
    "compare_models",
    "components",
    "cycle",
    "datasets",
    "dglm",
    "diagnose",
    "discounted",
    "each",
    "estimation",
    "filter",
    "flat",
    "forecast",
    "fourier",
    "gibbs",
    "ignore",
    "lagged",
    "mixtures",
    "mle",
    "monitor",
    "monitoring",
    "multivariate",
    "new_prior",
    "noise",
    "nonnormal",
    "over_time",
    "plot",
    "polynomial",
    "read_series",
    "rediscount",
    "regression",
    "sample_states",
    "save_csv",
    "seasonal",
    "shift",
    "simulate",
    "smooth",
    "table",
    "theory",
    "transfer",
]
