"""Builders for related series, against separate filters, direct recursions and least squares."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import joint_normal
from statsmodels.tsa.api import VAR, VARMAX

import dlm_teach as dlm
from dlm_teach.multivariate import (
    common_factor,
    hierarchical,
    matrix_filter,
    seemingly_unrelated,
    vector_arma,
    vector_autoregression,
)

RNG = np.random.default_rng(2)
Y, X = RNG.normal(size=(30, 2)), RNG.normal(size=30)
SIGMA = np.array([[2, 0.7], [0.7, 1]])


def test_diagonal_blocks_give_separate_filters_and_forecasts():
    shape = dlm.polynomial(2) + dlm.regression(X)
    W, V = [[1, 2], [0.1, 0.3], [0.5, 0]], [3, 4]
    fit = dlm.filter(seemingly_unrelated(shape, 2, W=W, V=V), Y)
    ahead = dlm.forecast(fit, 2, x=[1, -2])
    for j in range(2):
        own = dlm.polynomial(2, W=[W[0][j], W[1][j]]) + dlm.regression(X, W=W[2][j])
        one = dlm.filter(own + dlm.noise(V[j]), Y[:, j])
        assert_allclose(fit.m[3:, j::2], one.m[3:])
        assert_allclose(ahead.Q[:, j, j], dlm.forecast(one, 2, x=[1, -2]).Q)


def test_copies_keep_their_own_variances_and_stationary_start():
    model = dlm.polynomial(1, W=0.2) + dlm.arma([0.5], variance=2) + dlm.noise(1)
    joint = dlm.filter(seemingly_unrelated(model, ["a", "b"]), Y)
    assert_allclose(joint.loglik, dlm.filter(model, dlm.each(Y.T)).loglik.sum())


def test_correlated_levels_match_dense_conditioning():
    model = seemingly_unrelated(dlm.polynomial(1), 2, W=[SIGMA], V=[1, 3])
    I = np.eye(2)
    truth = joint_normal(Y[:5], I, I, np.diag([1, 3]), SIGMA, np.zeros(2), I)
    assert_allclose(dlm.filter(model, Y[:5], dlm.Prior(0, 1)).loglik, truth.loglik)


def test_factors_can_be_remixed_without_changing_the_likelihood():
    A, H, y = RNG.normal(size=(2, 4)), np.array([[2, 1], [0, 0.5]]), RNG.normal(size=(9, 4))
    separate = sum((common_factor(dlm.polynomial(1, W=1), row) for row in A), dlm.noise(1))
    mixed = seemingly_unrelated(dlm.polynomial(1), 2, W=[H @ H.T])
    mixed = common_factor(mixed, np.linalg.inv(H).T @ A) + dlm.noise(1)
    assert_allclose(
        dlm.filter(separate, y, dlm.Prior(0, 1)).loglik,
        dlm.filter(mixed, y, dlm.Prior(0, H @ H.T)).loglik,
    )


def test_hierarchy_folded_kept_and_written_out():
    F = RNG.normal(size=(6, 2, 2))
    upper = common_factor(dlm.polynomial(1, W=0.3), [1, 1]) + dlm.noise(SIGMA)
    folded, kept = (
        hierarchical(upper, dlm.over_time(F), [1, 2], deviations=d) for d in (False, True)
    )
    V = F.mT @ SIGMA @ F + np.diag([1, 2])
    truth = joint_normal(Y[:6], F.sum(1, keepdims=True), [[1]], V, [[0.3]], [0], [[1]])
    for model in (folded, kept):
        fit = dlm.filter(model, Y[:6], dlm.Prior(0, 1))
        assert_allclose(fit.loglik, truth.loglik)
        assert_allclose(fit.m[-1, 0], truth.m[-1, 0])
    assert_allclose(dlm.filter(kept, Y[:6]).m[:, 0], dlm.filter(folded, Y[:6]).m[:, 0])


@pytest.mark.filterwarnings("ignore:Estimation of VARMA")
def test_vector_arma_has_the_likelihood_of_statsmodels():
    phi, psi = 0.25 * RNG.normal(size=(2, 2, 2)), 0.4 * RNG.normal(size=(1, 2, 2))
    root = np.linalg.cholesky(SIGMA)[np.tril_indices(2)]
    peer = VARMAX(Y, order=(2, 1), trend="n")
    peer.ssm.tolerance = 0
    expected = peer.loglike(np.r_[np.hstack(phi).ravel(), psi.ravel(), root])
    assert_allclose(dlm.filter(vector_arma(phi, psi, SIGMA) + dlm.noise(0), Y).loglik, expected)


@pytest.mark.parametrize("dated", [False, True])
def test_flat_static_autoregression_is_least_squares(dated):
    y = pd.DataFrame(Y, pd.period_range("2000Q1", periods=30, freq="Q") if dated else None)
    rest = y.iloc[2:] if dated else Y[2:]
    fit, peer = matrix_filter(vector_autoregression(y, 2), rest), VAR(Y).fit(2)
    assert_allclose(fit.m[-1], peer.params)
    assert_allclose(fit.S[-1], peer.sigma_u)
    assert_allclose(dlm.forecast(fit, 1).f, peer.forecast(Y[-2:], 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: seemingly_unrelated(dlm.polynomial(2), 2, W=[1]), "one 2 x 2 variance"),
        (lambda: seemingly_unrelated(dlm.polynomial(1), ["a", "a"]), "repeats a name"),
        (lambda: matrix_filter(vector_autoregression(Y, 1), Y), "its own first lag"),
        (lambda: seemingly_unrelated(dlm.seasonal(4), 2), "fourier"),
        (lambda: seemingly_unrelated(dlm.polynomial(1, discount=0.9), 2, W=[1]), "both W and"),
        (lambda: common_factor(dlm.DLM(1, 1, V=1), [1, 2]), "no observation noise"),
        (lambda: common_factor(dlm.polynomial(1), [[1], [2]]), "Give 1 row"),
        (lambda: hierarchical(dlm.polynomial(1), [1, 1], 1), "spread"),
        (lambda: vector_arma(np.eye(2), variance=1), "list of finite 2 x 2"),
        (lambda: vector_autoregression([[1, 2], [None, 1], [3, 3]], 1), "gap at 2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
