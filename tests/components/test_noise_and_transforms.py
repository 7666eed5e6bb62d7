import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import dlm_teach as dlm
from dlm_teach.components.transforms import Power

CHICKS = dlm.datasets.load("turkey_chicks")["sales"]
Y = CHICKS.to_numpy()
PRIOR = dlm.Prior(m=200, C=1e4, n=3, S=50)


def test_weights_give_weighted_least_squares():
    k, X = np.linspace(1, 9, 38), sm.add_constant(np.arange(-34.0, 4))
    fit = dlm.filter(dlm.polynomial(2) + dlm.noise(k=k), Y)
    wls = sm.WLS(Y, X[:35], 1 / k[:35]).fit()
    assert_allclose(fit.m[-1], wls.params)
    assert_allclose(fit.C[-1], wls.cov_params())
    theirs = wls.get_prediction(X[35:], weights=1 / k[35:])
    assert_allclose(dlm.forecast(fit, 3).Q, theirs.se_obs**2)


def test_a_huge_k_is_a_gap():
    level, third = dlm.polynomial(1, W=100), np.arange(35) == 2
    weighted = dlm.filter(level + dlm.noise(400, k=1 + 1e14 * third), Y)
    assert_allclose(weighted.m, dlm.filter(level + dlm.noise(400), np.where(third, np.nan, Y)).m)


@pytest.mark.parametrize("method", ["textbook", "square_root"])
def test_a_variance_law_and_discount_follow_table_10_4(method):
    model = dlm.polynomial(1, discount=0.8) + dlm.noise(discount=0.9, k=lambda f: f**1.5)
    fit = dlm.filter(model, Y, PRIOR, method=method)
    m, C, n, S, loglik = 200, 1e4, 3, 50, 0
    for t, y in enumerate(Y):
        R, n = C / 0.8, 0.9 * n
        Q = R + m**1.5 * S
        loglik += stats.t.logpdf(y, n, m, np.sqrt(Q))
        revised = S * (n + (y - m) ** 2 / Q) / (n + 1)
        m, C, n, S = m + R / Q * (y - m), (R - R**2 / Q) * revised / S, n + 1, revised
        assert_allclose(
            [fit.Q[t], fit.m[t, 0], fit.C[t, 0, 0], fit.n[t], fit.S[t]], [Q, m, C, n, S]
        )
    assert_allclose(fit.loglik, loglik)
    ahead = dlm.forecast(fit, 3)
    assert_allclose(ahead.Q, C + C / 4 * np.arange(1, 4) + m**1.5 * S)


def test_the_discounted_variance_tracks_precisions_that_take_beta_shocks():
    """Weighted simulation of the model itself, filtered and smoothed, with the mean known."""
    rng, beta, y = np.random.default_rng(3), 0.7, [0.5, -2.5, 0.2, 1.5]
    fit = dlm.filter(dlm.polynomial(1) + dlm.noise(discount=beta), y, dlm.Prior(0, 0, n=6, S=1))
    n, precision, weight, path = 6, rng.gamma(3, 1 / 3, 400_000), 1, []
    for t, value in enumerate(y):
        precision = precision * rng.beta(beta * n / 2, (1 - beta) * n / 2, len(precision)) / beta
        weight, n = weight * np.sqrt(precision) * np.exp(-precision * value**2 / 2), beta * n + 1
        path.append(precision)
        assert_allclose(1 / fit.S[t], np.average(precision, weights=weight), rtol=0.01)
    assert_allclose(1 / dlm.smooth(fit).S, np.average(path, 1, weight), rtol=0.01)


@pytest.mark.parametrize("beta", [0.8, 1.0])
def test_the_smoothed_variance_is_a_geometric_average_of_later_ones(beta):
    fit = dlm.filter(dlm.polynomial(1, discount=0.9) + dlm.noise(discount=beta), Y, PRIOR)
    past, t = dlm.smooth(fit), np.arange(35)
    weights = np.triu(beta ** (t - t[:, None])) * np.where(t < 34, 1 - beta, 1)
    assert_allclose(past.n, weights @ fit.n)
    assert_allclose(1 / past.S, weights @ (1 / fit.S))
    steady = dlm.smooth(dlm.filter(dlm.polynomial(1, discount=0.9), Y, PRIOR))
    assert_allclose(past.m, steady.m)
    assert_allclose(past.C[:, 0, 0] / past.S, steady.C[:, 0, 0] / steady.S)


@pytest.mark.parametrize("exponent", [-0.5, 0, 1e-12, 0.5, 1])
def test_a_transform_goes_there_and_back(exponent):
    y = CHICKS.mask(CHICKS > 800)
    z = Power(exponent).forward(y)
    assert z.index.equals(y.index) and z.name == "sales"
    assert_allclose(z, np.log(y) if abs(exponent) < 1e-9 else (y**exponent - 1) / exponent)
    assert_allclose(Power(exponent).back(z), y)


def test_log_forecasts_are_lognormal():
    log, model = Power(0), dlm.polynomial(1, W=0.01) + dlm.noise(0.2)
    fit = dlm.filter(model, log.forward(CHICKS), dlm.Prior(m=5, C=1))
    law = stats.lognorm(np.sqrt(fit.Q), scale=np.exp(fit.f))
    assert_allclose(log.interval(fit, 0.8), law.interval(0.8))
    assert_allclose(log.log_densities(fit), law.logpdf(Y))


def test_the_density_is_the_slope_of_the_distribution_function():
    root = Power(0.5)
    fit = dlm.filter(dlm.polynomial(1, discount=0.9), root.forward(Y))
    lower, upper = (
        stats.t.cdf((2 * np.sqrt(Y + h) - 2 - fit.f) / np.sqrt(fit.Q), fit.dof)
        for h in (-1e-3, 1e-3)
    )
    assert_allclose(np.exp(root.log_densities(fit)), (upper - lower) / 2e-3, rtol=1e-6)


def test_an_interval_stops_at_the_edge_of_the_range():
    assert Power(0.5).back([-5, -2, 0]).tolist() == [0, 0, 1]
    assert Power(-1).back([0, 1, 3]).tolist() == [1, np.inf, np.inf]


def with_a_zero():
    return dlm.filter(dlm.polynomial(1), Power(0.5).forward([1, 2, 0]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dlm.noise(1, discount=0.9), "both V and discount"),
        (lambda: dlm.noise(k=[1, 0]), "positive"),
        (lambda: dlm.filter(dlm.polynomial(1) + dlm.noise(k=[1, 2]), Y), "2 rows"),
        (lambda: dlm.filter(dlm.polynomial(1) + dlm.noise(k=lambda f: -f), Y, PRIOR), "positive"),
        (lambda: Power(0).forward(CHICKS - 131.7), "0 at 1974Q1"),
        (lambda: Power(0.5).forward([1, -2]), "-2 at row 2"),
        (lambda: Power("log"), "one number"),
        (lambda: Power(0).interval(Y), "must be a fit"),
        (lambda: Power(0.5).log_densities(with_a_zero()), "At 3"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_unsigned_exponent_does_not_wrap_round():
    y = np.array([3.0, 5, 4, 7])
    fit = dlm.filter(dlm.polynomial(1), np.log(y))
    assert_allclose(Power(np.uint8(0)).log_densities(fit), fit.log_densities - np.log(y))
