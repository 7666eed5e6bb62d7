import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats
from scipy.linalg import toeplitz
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima_process import arma_acovf

import dlm_teach as dlm
from dlm_teach.components.autoregression import latent_cycles, recent_values, tvar

Y = dlm.datasets.load("lake_huron")["level_ft"] - 579
ORDERS = [([0.9, -0.35], [0.4]), ([], [0.5, -0.3]), ([0.5, 0.2, -0.3], []), ([0.7], [1.5, 0.2])]


def covariance(phi, psi, variance, size):
    return toeplitz(arma_acovf(np.r_[1, -np.array(phi)], np.r_[1, psi], nobs=size, sigma2=variance))


@pytest.mark.parametrize(("phi", "psi"), ORDERS)
@pytest.mark.parametrize("V", [0, 0.3])
def test_arma_has_the_stationary_joint_normal(phi, psi, V):
    y = Y.to_numpy()[:30].copy()
    y[[0, 11, 12]] = np.nan
    fit = dlm.filter(dlm.arma(phi, psi, 1.44) + dlm.noise(V), y)
    K, seen = covariance(phi, psi, 1.44, 34) + V * np.eye(34), np.flatnonzero(~np.isnan(y))
    past = K[np.ix_(seen, seen)]
    assert_allclose(fit.loglik, stats.multivariate_normal(cov=past).logpdf(y[seen]))
    gain, ahead = np.linalg.solve(past, K[seen, 30:]).T, dlm.forecast(fit, 4)
    assert_allclose(ahead.f, gain @ y[seen], atol=1e-10)
    assert_allclose(ahead.covariance(), K[30:, 30:] - gain @ K[seen, 30:], atol=1e-10)


@pytest.mark.parametrize(("phi", "psi"), ORDERS)
@pytest.mark.parametrize("d", [1, 2])
def test_arima_is_the_arma_of_the_differences(phi, psi, d):
    y = Y.to_numpy()[:30]
    fit = dlm.filter(dlm.arma(phi, psi, 0.5, d=d) + dlm.noise(0), y)
    law = stats.multivariate_normal(cov=covariance(phi, psi, 0.5, 30 - d))
    assert_allclose(fit.loglik, law.logpdf(np.diff(y, d)))


def test_a_batch_of_arma_models_with_variance_ratios():
    phis = [[0.5, 0.1], [1.0, -0.3]]
    fit = dlm.filter(dlm.arma(dlm.each(phis), variance_ratio=2) + dlm.noise(0.2), Y)
    for phi, loglik in zip(phis, fit.loglik, strict=True):
        K = covariance(phi, [], 0.4, len(Y)) + 0.2 * np.eye(len(Y))
        assert_allclose(loglik, stats.multivariate_normal(cov=K).logpdf(Y))


def test_a_static_tvar_is_conditional_least_squares():
    fit, theirs = tvar(Y, 3), AutoReg(Y.to_numpy(), 3, trend="n").fit()
    assert_allclose(fit.m[-1], theirs.params)
    assert fit.index.equals(Y.index[3:])
    assert_allclose(dlm.forecast(fit, 1, x=recent_values(Y, 3)[-1:]).f, theirs.forecast(1))


def test_a_discounted_tvar_is_weighted_least_squares():
    y = Y.to_numpy()
    fit = tvar(y, 2, dlm.Prior(m=0, C=1, n=1, S=1), discount=0.9)
    X, weights = np.column_stack([y[1:-1], y[:-2]]), 0.9 ** np.arange(len(y) - 2)[::-1]
    precision = X.T * weights @ X + 0.9 ** len(X) * np.eye(2)
    assert_allclose(fit.m[-1], np.linalg.solve(precision, X.T * weights @ y[2:]))


def test_a_gap_removes_the_times_that_it_would_have_explained():
    y = Y.copy()
    y[1900] = np.nan
    table = np.column_stack([y, y.shift(1), y.shift(2)])
    table = table[~np.isnan(table).any(1)]
    fit = tvar(y, 2)
    assert_allclose(fit.m[-1], np.linalg.lstsq(table[:, 1:], table[:, 0])[0])
    cycles = latent_cycles(fit.m, recent_values(y, 2))
    assert fit.index[np.isnan(cycles.rest)].tolist() == [1877, 1878, 1900, 1901]


def coefficients(pairs, real=()):
    roots = [a * np.exp(sign * 2j * np.pi / length) for a, length in pairs for sign in (1, -1)]
    return -np.poly([*roots, *real])[1:].real


def test_the_split_is_the_partial_fraction_expansion():
    phi = coefficients([(0.9, 5), (0.95, 20)], [0.6, -0.4])
    shocks = np.random.default_rng(1).normal(size=60)
    x = signal.lfilter([1], [1, *-phi], shocks)
    cycles = latent_cycles(phi, recent_values(x, 6))
    assert_allclose(cycles.wavelength, [20, 5, np.nan])
    assert_allclose(cycles.modulus, [0.95, 0.9, np.nan])
    residues, poles, _ = signal.residuez([1], [1, *-phi])
    for part, modulus in zip(cycles.parts.T, (0.95, 0.9, 0), strict=True):
        mine = np.flatnonzero(np.isclose(abs(poles), modulus))
        paths = [signal.lfilter([residues[i]], [1, -poles[i]], shocks).real[6:] for i in mine]
        assert_allclose(part, np.sum(paths, 0), atol=1e-9)
    assert_allclose(cycles.parts.sum(1) + cycles.rest, x[6:])


def test_draws_broadcast_against_times():
    phi = np.array([coefficients([(0.9, 5)], [0.2]), coefficients([], [0.1, 0.5, -0.3])])
    states = np.random.default_rng(2).normal(size=(7, 2, 3))
    together = latent_cycles(phi, states)
    for i in range(2):
        assert_allclose(together.parts[:, i], latent_cycles(phi[i], states[:, i]).parts)
    assert_allclose(together.rest[:, 1], states[:, 1, 0])
    assert latent_cycles([0.5], [3.0]).rest == 3


def test_lags_with_zero_coefficients_change_nothing():
    cycles = latent_cycles([0.9, -0.81, 0, 0], [2, 1, 5, -3])
    assert_allclose([*cycles.parts, cycles.rest], [2, 0, 0], atol=1e-12)


def test_a_drifting_wavelength_is_recovered():
    truth, x = np.linspace(12, 27, 1500), np.random.default_rng(0).normal(size=1500)
    for t in range(4, 1500):
        x[t] += coefficients([(0.98, truth[t]), (0.9, 6)]) @ x[t - 4 : t][::-1]
    found = latent_cycles(dlm.smooth(tvar(x, 4, discount=0.99)).m).wavelength
    assert np.median(abs(found[:, 0] / truth[4:] - 1)) < 0.05
    assert np.median(abs(found[:, 1] / 6 - 1)) < 0.05


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dlm.arma([0.5]), "one of variance"),
        (lambda: dlm.arma([[0.5]], variance=1), "flat list"),
        (lambda: dlm.filter(dlm.arma([1.1], variance=1) + dlm.noise(0), Y), "stationary"),
        (lambda: tvar([1, 2], 2), "Lower the order"),
        (lambda: tvar(dlm.each([Y, Y]), 2), "one series"),
        (lambda: latent_cycles([1, -0.25], [1, 3]), "repeated root"),
        (lambda: latent_cycles(coefficients([(0.9, 6)] * 2), [1, 3, 2, 0]), "repeated root"),
        (lambda: latent_cycles([1, -0.5], [1, 2, 3]), "states has shape"),
        (lambda: latent_cycles(np.ones((3, 2)), np.ones((4, 2))), "states has shape"),
        (lambda: latent_cycles([]), "phi must be"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_arma_names_the_argument_at_fault():
    with pytest.raises(ValueError, match="variance_ratio is a variance"):
        dlm.arma([0.5], variance_ratio=-1)
    with pytest.raises(ValueError, match="phi must hold real numbers"):
        dlm.arma([[1], [1, 2]], variance=1)
