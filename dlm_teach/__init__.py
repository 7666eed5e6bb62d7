"""Dynamic linear models in West & Harrison's notation: ``import dlm_teach as dlm``."""

import importlib
from typing import Any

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

_PACKAGES = ("theory", "monitoring", "mixtures", "nonnormal", "multivariate", "estimation")
_LATER = {
    "read_series": "data.reading",
    "mle": "estimation.likelihood",
    "save_csv": "data.saving",
    "lagged": "components.transfer",
    "transfer": "components.transfer",
    "gibbs": "estimation.gibbs",
    "sample_states": "estimation.state_sampling",
    "diagnose": "monitoring.diagnostics",
    "compare_models": "monitoring.comparison",
    "choose_discounts": "monitoring.comparison",
    "monitor": "monitoring.adaptation",
}


def __getattr__(name: str) -> Any:
    if name in _PACKAGES or name == "dglm":
        return importlib.import_module(f".{'nonnormal.dglm' if name == 'dglm' else name}", __name__)
    if name in _LATER:
        return getattr(importlib.import_module(f".{_LATER[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
