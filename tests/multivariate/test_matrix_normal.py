"""The matrix-normal DLM against univariate analyses, the Kronecker form and scipy."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import joint_normal
from scipy import stats

import dlm_teach as dlm
from dlm_teach.multivariate import (
    MatrixPrior,
    correlations,
    log_ratios,
    matrix_filter,
    principal_components,
    shares,
)

RNG = np.random.default_rng(0)
Y = RNG.normal(size=(24, 3)).cumsum(0) @ RNG.normal(size=(3, 3))
S0 = np.array([[2, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 3]])
PRIOR = MatrixPrior(RNG.normal(size=(2, 3)), [4, 1], 3, S0)
DRIFTING = dlm.polynomial(2, discount=0.9) + dlm.noise(discount=0.9)
ACTIONS = {9: dlm.rediscount(0.3, noise=0.5), 14: dlm.ignore(), 17: dlm.shift(h=[1, 0])}


@pytest.mark.parametrize("gaps", ["hold", "discount"])
@pytest.mark.parametrize("t", [None, 0, 1])
def test_each_column_is_the_univariate_analysis(gaps, t):
    y = Y.copy()
    y[[5, 6]] = np.nan
    prior = None if t is None else MatrixPrior(PRIOR.m, PRIOR.C, 3, S0, t)
    fit = matrix_filter(DRIFTING, y, prior, interventions=ACTIONS, gaps=gaps)
    ahead, past = dlm.forecast(fit, 3), dlm.smooth(fit)
    for j in range(3):
        own = prior and dlm.Prior(prior.m[:, j], np.multiply(prior.C, S0[j, j]), 3, S0[j, j], t)
        one = dlm.filter(DRIFTING, y[:, j], own, interventions=ACTIONS, gaps=gaps)
        assert_allclose(fit.n, one.n)
        assert_allclose(fit.S[:, j, j], one.S)
        assert_allclose(fit.m[3:, :, j], one.m[3:])
        assert_allclose(fit.C * fit.S[:, j, j, None, None], one.C)
        assert_allclose(fit.interval()[1][:, j], one.interval()[1])
        assert_allclose(fit.state("growth").quantile(0.9)[:, j], one.state(1).quantile(0.9))
        assert_allclose(ahead.interval()[0][:, j], dlm.forecast(one, 3).interval()[0])
        assert_allclose(past.m[..., j], dlm.smooth(one).m)
        if prior is None:
            alone = matrix_filter(DRIFTING, y[:, [j]], interventions=ACTIONS, gaps=gaps)
            assert_allclose(alone.loglik, one.loglik)
            assert_allclose(dlm.smooth(alone).S[:, 0, 0], dlm.smooth(one).S)
            assert_allclose(dlm.smooth(alone).n, dlm.smooth(one).n)


def test_given_sigma_it_is_the_kronecker_model():
    G, W, I = np.array([[1, 1], [0, 1]]), np.diag([0.5, 0.1]), np.eye(3)
    fit = matrix_filter(dlm.polynomial(2, W_ratio=W), Y[:4], PRIOR)
    past, C0 = dlm.smooth(fit), np.kron(np.diag(PRIOR.C), S0)
    F = np.kron([[1], [0]], I)
    truth = joint_normal(Y[:4], F, np.kron(G, I), S0, np.kron(W, S0), PRIOR.m.ravel(), C0)
    for t in range(4):
        assert_allclose(past.m[t].ravel(), truth.m[t])
        assert_allclose(np.kron(past.C[t], S0), truth.C[t, :, t], atol=1e-12)


def test_likelihood_satisfies_bayes_rule_with_scipys_inverse_wishart():
    fit = matrix_filter(dlm.polynomial(2), Y, PRIOR)
    X, Sigma = np.column_stack([np.ones(24), np.arange(1, 25)]), np.diag([1.0, 2, 3]) + 0.4
    given = stats.matrix_normal(X @ PRIOR.m, np.eye(24) + X @ np.diag(PRIOR.C) @ X.T, Sigma)
    before, after = (
        stats.invwishart(n + 2, n * S).logpdf(Sigma) for n, S in [(3, S0), (27, fit.S[-1])]
    )
    assert_allclose(fit.loglik, given.logpdf(Y) + before - after)


def test_smoothed_precision_is_the_weighted_average_of_later_ones():
    fit = matrix_filter(DRIFTING, Y, PRIOR)
    weights = 0.9 ** np.arange(19) * np.r_[np.full(18, 0.1), 1]
    expected = np.linalg.inv(np.tensordot(weights, np.linalg.inv(fit.S[5:]), 1))
    assert_allclose(dlm.smooth(fit).S[5], expected)


@pytest.mark.parametrize("prior", [None, PRIOR])
@pytest.mark.parametrize("cut", [1, 4, 10])
def test_resuming_equals_one_pass(prior, cut):
    whole = matrix_filter(DRIFTING, Y, prior)
    first = matrix_filter(DRIFTING, Y[:cut], prior)
    second = matrix_filter(DRIFTING, Y[cut:], first.posterior)
    assert_allclose(second.m, whole.m[cut:])
    assert_allclose(second.S, whole.S[cut:])
    assert_allclose(first.loglik + second.loglik, whole.loglik)
    assert second.index[0] == cut + 1


def test_log_ratios_are_analysed_in_the_plane_where_they_live():
    amounts, K = np.exp(Y), np.eye(3) - 1 / 3
    y = log_ratios(amounts)
    assert_allclose(log_ratios(amounts * RNG.uniform(1, 9, (24, 1))), y, atol=1e-12)
    assert_allclose(shares(y), amounts / amounts.sum(1, keepdims=True))
    plane = np.linalg.svd(K)[0][:, :2]
    three = matrix_filter(DRIFTING, y, MatrixPrior(0, 1, 2, K))
    two = matrix_filter(DRIFTING, y @ plane, MatrixPrior(0, 1, 2, 1))
    assert_allclose(three.loglik, two.loglik)
    assert_allclose(dlm.smooth(three).S, plane @ dlm.smooth(two).S @ plane.T)


def test_units_do_not_matter():
    units = np.array([1e-7, 1, 1e7])
    plain, scaled = (matrix_filter(DRIFTING, y) for y in (Y, Y * units))
    assert_allclose(scaled.loglik, plain.loglik)
    assert_allclose(*(correlations(dlm.smooth(f).S) for f in (plain, scaled)), rtol=1e-6)


def test_correlations_and_components():
    S = matrix_filter(dlm.polynomial(1), Y).S
    assert_allclose(correlations(S)[-1], np.corrcoef(Y.T))
    parts = principal_components(S)
    assert np.isnan(parts.shares[0]).all()
    assert_allclose((parts.weights * parts.variances[:, None]) @ parts.weights.mT, S, atol=1e-12)
    singular = np.linalg.svd(Y - Y.mean(0), compute_uv=False) ** 2
    assert_allclose(parts.shares[-1], singular / singular.sum())
    assert ((parts.weights[2:] * parts.weights[1:-1]).sum(1) >= 0).all()


def test_a_partly_missing_row_is_refused_or_skipped():
    y = pd.DataFrame(Y, pd.period_range("2001-01", periods=24, freq="M"), list("abc"))
    y.iloc[4, 1] = np.nan
    with pytest.raises(ValueError, match="At 2001-05, b is missing.*partial='skip'"):
        matrix_filter(DRIFTING, y)
    fit = matrix_filter(DRIFTING, y, partial="skip")
    assert_allclose(fit.m[4], fit.a[4])
    assert y.notna().sum().sum() == 71
    for result in (fit, dlm.smooth(fit), dlm.forecast(fit, 2)):
        assert len(dlm.table(result).xs("b", level="series")) == len(result.index)
        assert dlm.plot(result, series=1).axes[0].get_ylabel() == "b"
    with pytest.raises(ValueError, match="in the order"):
        matrix_filter(DRIFTING, y[list("cba")].iloc[5:], fit.posterior)


@pytest.mark.parametrize(
    ("model", "y", "options", "message"),
    [
        (dlm.polynomial(1, W=1), Y, {}, "W_ratio"),
        (dlm.polynomial(1) + dlm.noise(1), Y, {}, "Σ is learned"),
        (dlm.polynomial(1, discount=dlm.each([0.8, 0.9, 1])), Y, {}, "each"),
        (DRIFTING, Y[:, 0], {}, "a column for each series"),
        (DRIFTING, Y, {"prior": dlm.Prior(0, 1)}, "MatrixPrior"),
        (DRIFTING, Y, {"prior": MatrixPrior(PRIOR.m.T, 1, 1, 1)}, "2 x 3"),
        (DRIFTING, Y, {"prior": MatrixPrior(0, 1, n=1)}, "go together"),
        (DRIFTING, Y, {"interventions": {5: dlm.shift(H=1)}}, "rediscount"),
    ],
)
def test_bad_input(model, y, options, message):
    with pytest.raises(ValueError, match=message):
        matrix_filter(model, y, **options)


def test_a_memory_too_short_for_the_series_is_reported():
    model = dlm.polynomial(1) + dlm.noise(discount=0.2)
    fit = matrix_filter(model, RNG.normal(size=(60, 40)), MatrixPrior(0, 1, 1, 1))
    with pytest.raises(ValueError, match="memory is too short"):
        _ = fit.loglik


@pytest.mark.parametrize("gaps", ["hold", "discount"])
def test_planned_interventions_match_the_univariate_forecast(gaps):
    planned = {26: dlm.rediscount(0.3, noise=0.5), 27: dlm.shift(h=[1, 0])}
    fit, one = matrix_filter(DRIFTING, Y, gaps=gaps), dlm.filter(DRIFTING, Y[:, 1], gaps=gaps)
    ahead, alone = (dlm.forecast(f, 5, interventions=planned) for f in (fit, one))
    assert_allclose(ahead.interval()[1][:, 1], alone.interval()[1])
    with pytest.raises(ValueError, match="at 26"):
        dlm.forecast(fit, 5, interventions={26: dlm.shift(H=1)})


def test_both_smoothers_serve():
    fit = matrix_filter(DRIFTING, Y, PRIOR)
    one, two = (dlm.smooth(fit, method=method) for method in ("textbook", "square_root"))
    assert (one.columns.method, two.columns.method) == ("textbook", "square_root")
    assert_allclose(one.m, two.m)


@pytest.mark.parametrize(
    ("function", "values", "message"),
    [
        (principal_components, [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], "negative"),
        (correlations, [[1, 0.5], [0, 1]], "symmetric"),
        (correlations, [[-1, 0], [0, 1]], "negative"),
        (correlations, [[np.inf, 0], [0, 1]], "infinite"),
        (shares, [[np.inf, 0]], "infinite"),
    ],
)
def test_impossible_covariances_and_ratios_are_refused(function, values, message):
    with pytest.raises(ValueError, match=message):
        function(values)


def test_one_row_of_amounts_keeps_its_names():
    assert shares(log_ratios(pd.Series({"tea": 1, "coffee": 3})))["coffee"] == pytest.approx(0.75)
