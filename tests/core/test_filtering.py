import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from oracles import assert_moments, joint_normal, random_problem, recursions
from scipy import stats
from statsmodels.tsa.statespace.mlemodel import MLEModel

import dlm_teach as dlm

METHODS = ["textbook", "square_root"]
NILE = dlm.datasets.load("nile")["flow"]
FIELDS = ["a", "R", "f", "Q", "e", "m", "C", "n", "S"]


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(1, 3), st.sampled_from(METHODS))
def test_filter_and_smoother_condition_the_joint_normal(seed, n, q, method):
    problem = random_problem(seed, n, q)
    model = dlm.DLM(*(dlm.over_time(problem[name]) for name in "FGVW"))
    fit = dlm.filter(model, problem["y"], dlm.Prior(problem["m0"], problem["C0"]), method=method)
    past, truth = dlm.smooth(fit, method=method), joint_normal(**problem)
    assert (fit.method, past.method) == (method, method)
    assert fit.loglik == pytest.approx(truth.loglik, abs=1e-9)
    assert_moments(past.m, past.C, truth.m, np.einsum("titj->tij", truth.C))
    for lag in (0, 1, 3):
        assert_allclose(
            past.lagged(lag), [truth.C[s, :, s + lag] for s in range(6 - lag)], atol=1e-8
        )
    problem["y"][3:] = np.nan
    early = joint_normal(**problem)
    assert_moments(fit.m[2], fit.C[2], early.m[2], early.C[2, :, 2])
    assert_moments(fit.a[3], fit.R[3], early.m[3], early.C[3, :, 3])
    assert_allclose(fit.m, fit.a + np.matvec(fit.A, np.nan_to_num(fit.e)), atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_learning_V_is_the_batch_normal_gamma_posterior(method):
    rng = np.random.default_rng(0)
    X, y, m0, C0, n0, S0 = rng.normal(size=(20, 2)), rng.normal(size=20), np.ones(2), 3, 4, 2
    fit = dlm.filter(dlm.regression(X), y, dlm.Prior(m0, C0, n0, S0), method=method)
    precision = np.eye(2) * S0 / C0 + X.T @ X
    m = np.linalg.solve(precision, m0 * S0 / C0 + X.T @ y)
    S = (n0 * S0 + y @ y + m0 @ m0 * S0 / C0 - m @ precision @ m) / (n0 + 20)
    assert_allclose([fit.n[-1], fit.S[-1]], [n0 + 20, S])
    assert_moments(fit.m[-1], fit.C[-1], m, S * np.linalg.inv(precision))
    marginal = stats.multivariate_t(X @ m0, C0 * X @ X.T + S0 * np.eye(20), df=n0)
    assert fit.loglik == pytest.approx(marginal.logpdf(y))
    assert_allclose(fit.interval(0.8), stats.t.interval(0.8, n0 + np.arange(20), fit.f, fit.Q**0.5))


def test_agrees_with_statsmodels_given_a_prior_for_the_first_time():
    y, G, W = NILE.astype(float).mask(NILE.index % 7 == 0), [[1, 1], [0, 1]], np.diag([900.0, 4])
    peer = MLEModel(y.to_numpy(), k_states=2).ssm
    peer["design"], peer["transition"], peer["selection"] = (
        [[1.0, 0]],
        np.array(G, float),
        np.eye(2),
    )
    peer["obs_cov"], peer["state_cov"], peer.tolerance = [[15000.0]], W, 0
    peer.initialize_known(np.array([1000, 0]), np.diag([1e4, 100]))
    theirs = peer.smooth()
    fit = dlm.filter(dlm.DLM([1, 0], G, 15000, W), y, dlm.Prior([1000, 0], [1e4, 100], t=1))
    assert fit.loglik == pytest.approx(theirs.llf)
    assert_moments(fit.m, fit.C, theirs.filtered_state.T, theirs.filtered_state_cov.T)
    assert_allclose(dlm.smooth(fit).m, theirs.smoothed_state.T)
    errors = (y - theirs.forecasts[0]).dropna()
    assert_allclose([fit.mad, fit.mse], [errors.abs().mean(), (errors**2).mean()])


@pytest.mark.parametrize("method", METHODS)
def test_block_discounts_with_a_fixed_W_learned_V_and_gaps(method):
    y, x = NILE.to_numpy(float)[:25].copy(), np.sin(np.arange(25))
    y[[0, 7, 8, 9, 24]] = np.nan
    model = (
        dlm.polynomial(2, discount=0.9) + dlm.regression(x, discount=0.8) + dlm.DLM(1, 0.5, W=99)
    )
    m0, C0 = [1000, 0, 0, 0], np.diag([1e4, 50, 400, 100])
    fit = dlm.filter(model, y, dlm.Prior(m0, C0, n=3, S=9000), method=method)
    blocks = [(slice(0, 2), 0.9), (slice(2, 3), 0.8)]
    truth = recursions(y, model.F, model.G, None, model.W, m0, C0, blocks, n=3, S=9000)
    past = dlm.smooth(fit, method=method)
    assert_moments(fit.m, fit.C, truth.m, truth.C)
    assert_moments(past.m, past.C, truth.past_m, truth.past_C)
    assert_allclose([fit.Q, fit.S], [truth.Q, truth.S])


@pytest.mark.parametrize("method", METHODS)
def test_a_gap_holds_W_unless_told_to_go_on_discounting(method):
    model, y = dlm.polynomial(1, discount=0.5) + dlm.noise(1), [np.nan] * 3
    assert_allclose(dlm.filter(model, y, dlm.Prior(0, 1), method=method).R.ravel(), [2, 3, 4])
    assert_allclose(dlm.filter(model, y, dlm.Prior(0, 2, t=1), method=method).R.ravel(), [2, 3, 4])
    going_on = dlm.filter(model, y, dlm.Prior(0, 1), gaps="discount", method=method)
    assert_allclose(going_on.R.ravel(), [2, 4, 8])


def test_one_discount_is_exponentially_weighted_least_squares():
    rng = np.random.default_rng(1)
    x, y, weights = rng.normal(size=30), rng.normal(size=30), 0.9 ** np.arange(29, -1, -1)
    model = dlm.discounted(dlm.polynomial(1) + dlm.regression(x), 0.9) + dlm.noise(1)
    fit = dlm.filter(model, y, dlm.Prior(0, 1e14))
    assert_allclose(fit.m[-1], np.polyfit(x, y, 1, w=weights**0.5)[::-1])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("flat", [False, True])
def test_a_batch_equals_its_members(method, flat):
    deltas, means = [0.7, 0.9, 1.0], [[900, 0], [1000, 5], [1100, -5]]
    series = [NILE[:15].mask(NILE.index[:15] % k == 0) for k in (3, 4, 5)]

    def run(delta, m, y):
        model = dlm.polynomial(2, discount=delta) + dlm.noise(discount=0.95)
        return dlm.filter(model, y, None if flat else dlm.Prior(m, 1e4, 2, 1e4), method=method)

    batch = run(dlm.each(deltas), dlm.each(means), dlm.each(series))
    for i, one in enumerate(map(run, deltas, means, series)):
        for name in [*FIELDS, "A"]:
            assert_allclose(getattr(batch, name)[:, i], getattr(one, name), rtol=1e-8, atol=1e-9)
        assert_allclose(batch.loglik[i], one.loglik)
        assert_allclose(dlm.smooth(batch).C[:, i], dlm.smooth(one).C)
        assert_allclose(
            dlm.forecast(batch, 3).total().scale[:, i], dlm.forecast(one, 3).total().scale
        )


@pytest.mark.parametrize("prior", [None, dlm.Prior(0, 1e4, 2, 1e3), dlm.Prior(0, 1e12, 2, 1, t=1)])
@pytest.mark.parametrize("gaps", ["hold", "discount"])
@pytest.mark.parametrize("seasons", [dlm.seasonal, dlm.fourier])
def test_a_series_split_anywhere_gives_the_results_of_one_pass(prior, gaps, seasons):
    y = NILE.to_numpy(float)[:16].copy()
    y[[1, 9, 10, 11]] = np.nan
    model = dlm.polynomial(2, discount=0.9) + seasons(3, discount=0.95) + dlm.noise(discount=0.9)
    whole = dlm.filter(model, y, prior, gaps=gaps)
    for split in range(1, 16):
        first = dlm.filter(model, y[:split], prior, gaps=gaps)
        rest = dlm.filter(model, y[split:], first.posterior, gaps=gaps)
        assert rest.index.equals(whole.index[split:])
        assert first.loglik + rest.loglik == pytest.approx(whole.loglik)
        for name in FIELDS:
            wanted = getattr(whole, name)[split:]
            assert_allclose(
                getattr(rest, name), wanted, rtol=1e-7, atol=1e-12 * np.nanmax(abs(wanted))
            )


@pytest.mark.parametrize(
    "y",
    [
        [3, None, 1],
        np.ma.masked_equal(np.array([3, 0, 1], np.uint8), 0),
        pd.Series([3, pd.NA, 1], dtype="UInt8"),
        pd.DataFrame({"y": [3, pd.NA, 1]}),
        np.broadcast_to([3, np.nan, 1], 3),
    ],
)
def test_every_spelling_of_a_series_with_a_gap(y):
    fit = dlm.filter(dlm.DLM(1, 1, 1), y, dlm.Prior(0, 1))
    assert_allclose(fit.m[:, 0], [1.5, 1.5, 4 / 3])
    assert list(fit.index) == [1, 2, 3]


def test_results_are_read_only_and_share_nothing_with_the_input():
    y = np.array([1.0, 2.0])
    fit = dlm.filter(dlm.DLM(1, 1, 1, 1), y, dlm.Prior(0, 1))
    y[0] = 99
    assert fit.y[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        fit.m[0] = 0


def test_priors_add_like_components():
    model = dlm.polynomial(2) + dlm.regression(np.arange(4.0) ** 2)
    parts = dlm.filter(model, [1, 3, 2, 5], dlm.Prior(0, 9, n=2, S=3) + dlm.Prior(1, 4))
    whole = dlm.filter(model, [1, 3, 2, 5], dlm.Prior([0, 0, 1], [9, 9, 4], n=2, S=3))
    assert_allclose(parts.C, whole.C)
    assert_allclose(parts.m, whole.m)


def test_a_discounted_regressor_that_stays_at_zero_is_named_in_a_warning():
    model = dlm.polynomial(1) + dlm.regression(np.zeros(400), discount=0.9, name="price")
    with pytest.warns(UserWarning, match="variance of price"):
        fit = dlm.filter(model + dlm.noise(1), np.ones(400), dlm.Prior(0, 1))
    assert np.isfinite(fit.f).all()
