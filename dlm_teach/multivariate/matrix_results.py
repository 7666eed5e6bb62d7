"""The prior and the results of the matrix-normal DLM. C, R and Q are free of scale."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..core.cycle import Array
from ..core.fit import Fit
from ..core.forecasting import Forecast
from ..core.marginals import Marginals
from ..core.matrices import diagonal
from ..core.model import DLM
from ..core.prior import Carried
from ..core.results import Result
from ..core.smoothing import Smoothed
from .wishart import Learning

__all__: list[str] = []


@dataclass(frozen=True, eq=False)
class MatrixPrior:
    """Given Σ, the state matrix has mean ``m`` and Cov(θ_ij, θ_kl) = C_ik Σ_jl.

    ``m`` has a row for each state and a column for each series, or is 0. ``C`` is free of scale.
    ``S`` guesses Σ and is worth ``n`` observations; leave both out to take no view. In scipy's
    terms Σ is ``invwishart(df=n + q - 1, scale=n * S)``. ``t`` is as for ``dlm.Prior``.

    >>> from dlm_teach.multivariate import MatrixPrior
    >>> MatrixPrior(m=0, C=[100, 4], n=1, S=1)
    MatrixPrior(m=0, C=[100, 4], n=1, S=1, t=0)
    """

    m: Any
    C: Any
    n: Any = 0
    S: Any = 0
    t: int = 0
    carried: Carried | None = field(default=None, repr=False, kw_only=True)
    names: tuple[str, ...] = field(default=(), repr=False, kw_only=True)


class MatrixResult:
    """What the results share. ``columns`` is the core's analysis of every series with V = 1."""

    def __init__(self, model: DLM, columns: Result, names: tuple[str, ...]) -> None:
        self.model, self.columns, self.names = model, columns, names
        self.index = columns.index

    def _state_units(self) -> tuple[Array, Array]:
        """The degrees of freedom, and the diagonal of S, that go with the states."""
        raise NotImplementedError

    def _scaled(self, law: Marginals, dof: Array, variances: Array) -> Marginals:
        dof = np.broadcast_to(dof[:, None], law.mean.shape)
        return Marginals(law.mean, np.where(dof > 0, law.scale * variances, np.nan), dof, law.index)

    def state(self, which: int | str | Sequence[float] = 0) -> Marginals:
        """Return one state of every series, as (T, q)."""
        return self._scaled(self.columns.state(which), *self._state_units())

    def component(self, which: str | int | None = None) -> Marginals:
        """Return a component's part in the mean of every series; with no argument, all of it."""
        return self._scaled(self.columns.component(which), *self._state_units())

    def __repr__(self) -> str:
        span = f"{len(self.index)} times, {self.index[0]} to {self.index[-1]}"
        return f"{type(self).__name__} of {len(self.names)} series and {span}\n{self.model!r}"


class MatrixPredictions(MatrixResult):
    """Forecasts: Y is multivariate T on ``dof`` degrees of freedom, with scale Q times S."""

    columns: Fit | Forecast
    dof: Array
    _forecast_variances: Array

    @property
    def a(self) -> Array:
        return self.columns.a.mT

    @property
    def R(self) -> Array:
        return self.columns.R[:, 0]

    @property
    def f(self) -> Array:
        return self.columns.f

    @property
    def Q(self) -> Array:
        return self.columns.Q[:, 0]

    @property
    def predictive(self) -> Marginals:
        """The forecast distribution of each series at each time."""
        return self._scaled(self.columns.predictive, self.dof, self._forecast_variances)

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the ends of the central forecast intervals, each (T, q)."""
        return self.predictive.interval(level)


class MatrixFit(MatrixPredictions):
    """Every quantity of W&H's Theorem 16.4, with time first.

    ``a`` and ``m`` are (T, n, q); ``f`` and ``e`` are (T, q). All the series share the scale-free
    ``R`` and ``C`` (T, n, n), ``A`` (T, n) and ``Q`` (T,). ``S`` (T, q, q) estimates Σ on ``n``
    degrees of freedom. ``loglik`` scores the joint forecasts, from the time that S has full rank.

    >>> dlm.multivariate.matrix_filter(dlm.polynomial(2), np.ones((5, 3))).m.shape
    (5, 2, 3)
    """

    columns: Fit

    def __init__(
        self, model: DLM, columns: Fit, names: tuple[str, ...], learning: Learning
    ) -> None:
        super().__init__(model, columns, names)
        self.learning = learning
        self.n, self.dof = _frozen(learning.n), _frozen(learning.dof)
        self._forecast_variances = learning.variances[:-1]

    def _state_units(self) -> tuple[Array, Array]:
        return self.n, self.learning.variances[1:]

    @property
    def y(self) -> Array:
        return self.columns.y

    @property
    def e(self) -> Array:
        return self.columns.e

    @property
    def A(self) -> Array:
        return self.columns.A[:, 0]

    @property
    def m(self) -> Array:
        return self.columns.m.mT

    @property
    def C(self) -> Array:
        return self.columns.C[:, 0]

    @cached_property
    def S(self) -> Array:
        return _frozen(self.learning.stacked())

    @cached_property
    def log_densities(self) -> Array:
        """log p(Y_t | D_{t-1}) for the whole row; NaN in gaps and until there is a forecast."""
        return _frozen(self.learning.log_densities(self.Q))

    @property
    def loglik(self) -> float:
        return float(np.nansum(self.log_densities))

    @property
    def posterior(self) -> MatrixPrior:
        """The last belief: hand it to ``matrix_filter`` with the next rows to carry on."""
        run = self.columns.run
        m, C = run.steps.m[-1].T.copy(), run.steps.C[-1, 0].copy()
        n, S = float(self.n[-1]), self.learning.last()
        return MatrixPrior(m, C, n, S, carried=run.carried, names=self.names)


class MatrixForecast(MatrixPredictions):
    """Steps ahead, all of which use the last estimate ``S``."""

    def __init__(self, fit: MatrixFit, columns: Forecast, dof: Array) -> None:
        super().__init__(fit.model, columns, fit.names)
        self.dof = _frozen(dof)
        self.S = _frozen(fit.learning.last() * (1 if fit.n[-1] else np.nan))
        self._forecast_variances = np.diag(self.S)

    def _state_units(self) -> tuple[Array, Array]:
        return self.dof, self._forecast_variances


class MatrixSmoothed(MatrixResult):
    """``m``, ``C``, ``n`` and ``S`` at each time, given all the data."""

    columns: Smoothed

    def __init__(self, fit: MatrixFit, columns: Smoothed) -> None:
        super().__init__(fit.model, columns, fit.names)
        self.fit, self.m, self.C = fit, columns.m.mT, columns.C[:, 0]

    @cached_property
    def _covariance(self) -> tuple[Array, Array]:
        return self.fit.learning.smoothed()

    @property
    def n(self) -> Array:
        return _frozen(self._covariance[0])

    @property
    def S(self) -> Array:
        return _frozen(self._covariance[1])

    def _state_units(self) -> tuple[Array, Array]:
        return self.n, diagonal(self.S)

    def interval(self, level: float = 0.9) -> tuple[Array, Array]:
        """Return the central intervals for the mean of each series."""
        return self.component().interval(level)


def _frozen(values: Array) -> Array:
    return np.broadcast_to(values, values.shape)
