import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import signal, stats

import dlm_teach as dlm
from dlm_teach.components.transfer import lagged, transfer

RNG = np.random.default_rng(0)
X = RNG.exponential(size=34)
Y = 10 + signal.lfilter([2], [1, -0.6], X)[:30] + RNG.normal(size=30)


@pytest.mark.parametrize("before", [1.5, [9, 3, 2, 1]])
def test_lags_are_least_squares_on_shifted_columns(before):
    whole = pd.Series(np.r_[np.broadcast_to(before, 4), X])
    design = sm.add_constant(np.column_stack([whole.shift(k) for k in (0, 3, 1)])[4:])
    ols = sm.OLS(Y, design[:30]).fit()
    fit = dlm.filter(dlm.polynomial(1) + lagged(X[:30], [0, 3, 1], before=before), Y)
    assert_allclose(fit.m[-1], ols.params)
    assert_allclose(dlm.forecast(fit, 4, x=X[30:]).f, design[30:] @ ols.params)


def test_lagged_and_transfer_fits_resume():
    def model(start, stop):
        earlier = np.r_[0, 0, X[:start]]
        blocks = lagged(X[start:stop], [1, 2], before=earlier, discount=0.95)
        return blocks + transfer(X[start:stop], 0.6, discount=0.98)

    prior = dlm.Prior(m=0, C=10, n=1, S=1)
    first = dlm.filter(model(0, 11), Y[:11], prior)
    rest = dlm.filter(model(11, 30), Y[11:], first.posterior)
    assert_allclose(rest.m, dlm.filter(model(0, 30), Y, prior).m[11:])


@pytest.mark.parametrize("decay", [0.6, [1.1, -0.3]])
@pytest.mark.parametrize("lasting", [False, True])
def test_a_static_transfer_is_regression_on_the_filtered_input(decay, lasting):
    stock = signal.lfilter([1], np.r_[1, -np.atleast_1d(decay)], X)
    design = sm.add_constant(stock.cumsum() if lasting else stock)
    block = transfer(X[:30], decay, lasting=lasting)
    from_rest = dlm.Prior(m=0, C_ratio=0, flat=np.eye(block.size)[-1])
    fit = dlm.filter(dlm.polynomial(1) + block, Y, dlm.flat() + from_rest)
    ols = sm.OLS(Y, design[:30]).fit()
    assert_allclose(fit.m[-1, [0, -1]], ols.params)
    ahead, theirs = dlm.forecast(fit, 4, x=X[30:]), ols.get_prediction(design[30:])
    assert_allclose(ahead.f, theirs.predicted_mean)
    assert_allclose(ahead.Q, theirs.se_obs**2)


def test_a_drifting_impact_has_the_joint_normal_of_its_definition():
    t, U, Z = np.arange(30), 0.2, 0.05
    carry = np.tril(0.6 ** (t[:, None] - t))
    impact = 4 + Z * np.minimum.outer(t, t)
    K = carry @ (np.outer(X[:30], X[:30]) * impact + U * np.eye(30)) @ carry.T + np.eye(30)
    model = transfer(X[:30], 0.6, W=[U, Z]) + dlm.noise(1)
    fit = dlm.filter(model, Y - 10, dlm.Prior(m=[0, 1], C=[0, 4]))
    assert_allclose(fit.loglik, stats.multivariate_normal(carry @ X[:30], K).logpdf(Y - 10))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lagged(X, [0, 1]), "before="),
        (lambda: lagged(X, [3], before=[1, 2]), "at least 3"),
        (lambda: lagged(X, 2, before=0), "must be a list"),
        (lambda: lagged(X, [-1], before=0), "0 or more"),
        (lambda: lagged(X, [1, 1], before=0), "different"),
        (lambda: lagged(np.ones((5, 2)), [0]), "2 columns"),
        (lambda: dlm.filter(lagged([1, None, 3], [1], before=0), [1, None, 2]), "gap|missing"),
        (lambda: transfer([1, None, 3], 0.5), "gap at row 2"),
        (lambda: transfer(X, dlm.each([0.5, 0.6])), "use a loop"),
        (lambda: dlm.forecast(dlm.filter(transfer(X[:30], 0.5), Y), 2), "future values"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "block",
    [dlm.regression(X[:30]), lagged(X[:30], [0, 2], before=1), transfer(X[:30], [0.5, 0.2])],
)
def test_a_fit_with_regressors_still_forecasts_after_pickling(block):
    fit = dlm.filter(dlm.polynomial(1) + block, Y)
    copy = pickle.loads(pickle.dumps(fit))
    assert_allclose(dlm.forecast(copy, 4, x=X[30:]).f, dlm.forecast(fit, 4, x=X[30:]).f)


def test_earlier_values_may_be_wrapped_in_over_time():
    assert_allclose(lagged([5, 6], [0, 1], before=dlm.over_time([1, 2])).F, [[5, 2], [6, 5]])
