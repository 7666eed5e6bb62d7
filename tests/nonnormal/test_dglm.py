import numpy as np
import pandas as pd
import pytest
from scipy import linalg, optimize, stats
from scipy.special import digamma, polygamma

import dlm_teach as dlm

LEVEL, VAGUE = dlm.polynomial(1, discount=0.9), dlm.Prior(m=0, C=1)
TREND = dlm.polynomial(2, discount=0.9)
rng = np.random.default_rng(14)
X, N = rng.normal(size=30), rng.integers(5, 20, 30)
Y = rng.binomial(N, 0.3).astype(float)
Y[[7, 8, 20]] = np.nan
MODEL = TREND + dlm.regression(X, W=0.01)
PRIOR = dlm.Prior(m=[-1, 0, 0], C=[1, 0.01, 0.3])


def by_the_book(family, V, steps):
    """W&H §14.3.3, with a general root finder."""
    G = linalg.block_diag([[1, 1], [0, 1]], 1)
    m, C, rows = np.array([-1.0, 0, 0]), np.diag([1, 0.01, 0.3]), []

    def moments(r, s):
        if family == "binomial":
            return digamma(r) - digamma(s), polygamma(1, r) + polygamma(1, s)
        return (digamma(r) - np.log(s)) * (1 if family == "poisson" else -1), polygamma(1, r)

    for t in range(30):
        y, n, F = Y[t] + (family == "gamma") if t < steps else np.nan, N[t], np.array([1, 0, X[t]])
        a, P = G @ m, G @ C @ G.T
        if t == 0 or not np.isnan(rows[-1][-1]):
            W = linalg.block_diag(P[:2, :2] / 9, 0.01)
        R = P + W
        f, q = F @ a, F @ R @ F + V
        root = optimize.root(
            lambda z, f=f, q=q: np.subtract(moments(*np.exp(z)), (f, q)), [1, 1], tol=1e-13
        )
        r, s = np.exp(root.x)
        after, log_p = {
            "poisson": ((r + y, s + n), stats.nbinom.logpmf(y, r, s / (s + n))),
            "binomial": ((r + y, s + n - y), stats.betabinom.logpmf(y, n, r, s)),
            "gamma": ((r + n, s + n * y), stats.betaprime.logpdf(y, n, r, scale=s / n)),
        }[family]
        f_star, q_star = (f, q) if np.isnan(y) else moments(*after)
        m, C = a + R @ F * (f_star - f) / q, R - np.outer(R @ F, R @ F) * (1 - q_star / q) / q
        rows.append((a, R, f, q, m, C, log_p))
    return G, *map(np.array, zip(*rows, strict=True))


@pytest.mark.parametrize(
    "family, name, V",
    [("poisson", "exposure", 0), ("binomial", "trials", 0.1), ("gamma", "shape", 0)],
)
def test_filter_forecast_and_smoother_follow_the_book(family, name, V):
    G, a, R, f, q, m, C, log_p = by_the_book(family, V, 25)
    model, y = MODEL + dlm.noise(V) if V else MODEL, Y[:25] + (family == "gamma")
    fit = dlm.dglm.filter(model, y, PRIOR, family, **{name: N[:25]})
    for ours, theirs in [
        (fit.f, f),
        (fit.q, q),
        (fit.m, m),
        (fit.C, C),
        (fit.log_densities, log_p),
    ]:
        np.testing.assert_allclose(ours, theirs[:25], rtol=1e-8, atol=1e-11)
    assert fit.loglik == pytest.approx(np.nansum(log_p))
    ahead = dlm.forecast(fit, 5, x=X[25:], **{name: N[25:]})
    np.testing.assert_allclose([ahead.f, ahead.q], [f[25:], q[25:]], rtol=1e-8)
    for t in reversed(range(24)):
        B = C[t] @ G.T @ np.linalg.inv(R[t + 1])
        m[t], C[t] = m[t] + B @ (m[t + 1] - a[t + 1]), C[t] + B @ (C[t + 1] - R[t + 1]) @ B.T
    past = dlm.smooth(fit)
    np.testing.assert_allclose(past.m, m[:25], atol=1e-8)
    np.testing.assert_allclose(past.C, C[:25], atol=1e-8)
    for result in (fit, ahead, past):
        assert dlm.table(result).index.equals(result.index)
        assert dlm.plot(result).axes[0].lines


def test_a_static_level_gives_the_conjugate_posterior():
    y, n = Y[:7], N[:7]
    prior = dlm.Prior(m=digamma(2) - np.log(3), C=polygamma(1, 2))
    fit = dlm.dglm.filter(dlm.polynomial(1), y, prior, exposure=n)
    exact = stats.gamma(2 + y.cumsum(), scale=1 / (3 + n.cumsum()))
    np.testing.assert_allclose(fit.response.interval(0.8), exact.interval(0.8))
    for link, prior in [
        ("logit", dlm.Prior(0, np.pi**2 / 3)),
        ("identity", dlm.Prior(0.5, 1 / 12)),
    ]:
        fit = dlm.dglm.filter(dlm.polynomial(1), y, prior, "binomial", trials=n, link=link)
        exact = stats.beta(1 + y.cumsum(), 1 + (n - y).cumsum())
        np.testing.assert_allclose(fit.response.interval(0.8), exact.interval(0.8))


@pytest.mark.parametrize("split", [5, 8, 9])
def test_resuming_changes_nothing(split):
    model, prior = TREND, dlm.Prior(m=[1, 0], C=[1, 0.1])
    first = dlm.dglm.filter(model, Y[:split], prior)
    rest = dlm.dglm.filter(model, Y[split:], first.posterior)
    whole = dlm.dglm.filter(model, Y, prior)
    np.testing.assert_allclose(rest.C, whole.C[split:])
    assert first.loglik + rest.loglik == pytest.approx(whole.loglik)


def test_a_batch_is_its_members():
    members = [(0.8, Y, N), (0.95, Y[::-1], N[::-1])]
    delta, y, n = (dlm.each(column) for column in zip(*members, strict=True))
    both = dlm.dglm.filter(dlm.polynomial(1, discount=delta), y, VAGUE, "binomial", trials=n)
    for i, (delta, y, n) in enumerate(members):
        one = dlm.dglm.filter(dlm.polynomial(1, discount=delta), y, VAGUE, "binomial", trials=n)
        for view in [
            lambda fit: fit.log_bayes_factors(1),
            lambda fit: fit.predictive.cdf(Y),
            lambda fit: dlm.smooth(fit).response.mean,
            lambda fit: dlm.forecast(fit, 3, trials=50).interval()[1],
        ]:
            np.testing.assert_allclose(view(both)[:, i], view(one))
    assert len(dlm.table(both)) == 60


def test_seasonal_effects_and_all_the_harmonics_agree():
    effects = dlm.dglm.filter(
        LEVEL + dlm.seasonal(4, discount=0.95), Y, VAGUE + dlm.Prior(m=0, C=0.4)
    )
    waves = dlm.dglm.filter(
        LEVEL + dlm.fourier(4, discount=0.95), Y, VAGUE + dlm.Prior(m=0, C=[0.2, 0.2, 0.1])
    )
    assert effects.loglik == pytest.approx(waves.loglik)
    np.testing.assert_allclose(dlm.smooth(effects).interval(), dlm.smooth(waves).interval())


def test_ignored_values_and_no_exposure_are_gaps():
    gap = dlm.dglm.filter(LEVEL, [3, None, 4], VAGUE)
    for fit in [
        dlm.dglm.filter(LEVEL, [3, -99, 4], VAGUE, interventions={2: dlm.ignore()}),
        dlm.dglm.filter(LEVEL, [3, 0, 4], VAGUE, exposure=[1, 0, 1]),
    ]:
        assert (fit.loglik, fit.C[-1].item()) == pytest.approx((gap.loglik, gap.C[-1].item()))
    assert fit.interval()[1][1] == 0


def test_a_regressor_of_zero_teaches_nothing():
    fit = dlm.dglm.filter(dlm.regression([0.0]), [3], VAGUE)
    assert (fit.m.item(), fit.C.item()) == (0, 1)
    assert fit.loglik == pytest.approx(stats.poisson.logpmf(3, 1))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("family, value", [("poisson", 0), ("binomial", 0), ("binomial", 1)])
def test_long_runs_stay_finite_and_the_filter_recovers(family, value, order):
    y = [value] * 400 + [0, 1] * 40
    model = dlm.polynomial(order, discount=0.8)
    with pytest.warns(UserWarning, match="floor"):
        fit = dlm.dglm.filter(model, y, VAGUE, family)
    fresh = dlm.dglm.filter(model, y[400:], VAGUE, family)
    assert np.isfinite([fit.f, fit.q, fit.log_densities, fit.predictive.mean]).all()
    assert fit.predictive.probability(value)[399] > 0.7
    assert fit.floored.any() and "floor" in repr(fit)
    np.testing.assert_allclose(fit.m[-1], fresh.m[-1], atol=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("family, value", [("poisson", 0), ("binomial", 0), ("binomial", 1)])
def test_with_a_fixed_W_only_a_slope_needs_the_floor_to_recover(family, value):
    y = [value] * 400 + [0, 1] * 40
    level = dlm.dglm.filter(dlm.polynomial(1, W=0.05), y, VAGUE, family)
    with pytest.warns(UserWarning, match="floor"):
        trend = dlm.dglm.filter(dlm.polynomial(2, W=[0.05, 0.001]), y, VAGUE, family)
    for fit in (level, trend):
        assert fit.response.mean[-2:].mean() == pytest.approx(0.5, abs=0.15)  # after a 0 and a 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("discount", [None, 1])
def test_a_vague_static_prior_stays_conjugate_through_opening_zeros(discount):
    model, y, r = dlm.polynomial(1, discount=discount), np.array([0, 0, 1, 0, 2]), 0.001
    gamma = dlm.Prior(m=digamma(r) - np.log(r), C=polygamma(1, r))
    fit = dlm.dglm.filter(model, y, gamma)
    np.testing.assert_allclose(fit.response.mean, (r + y.cumsum()) / (r + np.arange(1, 6)))
    beta = dlm.Prior(m=0, C=2 * polygamma(1, r))
    fit = dlm.dglm.filter(model, y, beta, "binomial", trials=2)
    np.testing.assert_allclose(fit.response.mean, (r + y.cumsum()) / (2 * r + np.arange(2, 12, 2)))


@pytest.mark.filterwarnings("error")
def test_the_default_floor_warns_or_changes_nothing():
    sparse = np.append(0, np.random.default_rng(0).poisson(0.1, 200))
    default, book = (dlm.dglm.filter(LEVEL, sparse, VAGUE, floor=floor) for floor in (None, 0))
    np.testing.assert_array_equal(default.m, book.m)
    y, vague = pd.Series([0, 1, 2], MONTHS), dlm.Prior(m=0, C=1e4)
    with pytest.warns(UserWarning, match="At 2020-01 .* floor=0 for their recursion"):
        both = dlm.dglm.filter(dlm.polynomial(1, discount=dlm.each([0.9, 1])), y, vague)
    assert both.floored.any(0).tolist() == [True, False]
    np.testing.assert_allclose(both.m[:, 0], dlm.dglm.filter(LEVEL, y, vague, floor=0.05).m)


def test_the_exposure_may_be_a_table_of_one_column():
    table = pd.DataFrame({"y": [1, 2, 3], "n": [2, 1, 4]}, MONTHS)
    fit = dlm.dglm.filter(LEVEL, table[["y"]], VAGUE, exposure=table[["n"]])
    assert fit.loglik == dlm.dglm.filter(LEVEL, [1, 2, 3], VAGUE, exposure=[2, 1, 4]).loglik


@pytest.mark.parametrize("family", ["poisson", "binomial", "gamma"])
def test_all_the_probability_lies_below_infinity(family):
    law = dlm.dglm.filter(LEVEL, [1, 1, 1], VAGUE, family).predictive
    assert (law.cdf(np.inf) == 1).all() and (law.cdf(-np.inf) == 0).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"family": "binomial", "trials": 10**7}])
def test_counts_in_the_millions(options):
    y = np.random.default_rng(1).poisson(4e6, 30)
    fit = dlm.dglm.filter(TREND, y, dlm.Prior(m=0, C=100), **options)
    assert np.isfinite(fit.loglik) and (np.linalg.eigvalsh(fit.C) > 0).all()
    assert fit.predictive.mean[-1] == pytest.approx(4e6, rel=2e-3)


def test_the_monitor_weighs_two_negative_binomials():
    fit = dlm.dglm.filter(dlm.polynomial(1), [9], dlm.Prior(m=2, C=1), link="identity")
    log_H = stats.nbinom.logpmf(9, 4, 2 / 3) - stats.nbinom.logpmf(9, 1, 1 / 3)
    evidence = dlm.dglm.monitor(fit, extra=3, threshold=0.3)
    assert evidence.log_L == pytest.approx(log_H) and evidence.signal.all()
    assert fit.log_bayes_factors(0) == 0


MONTHS = pd.period_range("2020-01", periods=3, freq="M")


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"y": [1, -2, 3]}, "negative in row 2"),
        ({"y": pd.Series([1, 2, 3.5], MONTHS)}, r"whole number in row 3 \(2020-03\)"),
        ({"family": "binomial", "trials": 2}, "more than trials in row 3"),
        ({"family": "binomial", "trials": [5, 5.5, 5]}, "trials is not a whole number in row 2"),
        ({"family": "gamma", "y": [1, 0]}, "is 0 in row 2"),
        ({"trials": 5}, "belongs to family='binomial'"),
        ({"exposure": [1, 2]}, "each of the 3 times"),
        ({"exposure": [1]}, "each of the 3 times"),
        ({"exposure": [1, None, 1]}, "missing in row 2"),
        ({"exposure": [1, 0, 1]}, "no exposure in row 2"),
        ({"y": pd.Series(1, MONTHS), "exposure": pd.Series(1, MONTHS + 1)}, "is dated 2020-02"),
        ({"floor": 2}, "from 0 to 1"),
        ({"exposure": np.ones((3, 2))}, "each of the 3 times"),
        ({"family": "normal"}, "Choose from"),
        ({"link": "logit"}, "choose from"),
        ({"link": "identity"}, "left its range in row 1"),
        ({"prior": None}, "proper prior"),
        ({"prior": dlm.flat()}, "proper prior"),
        ({"prior": dlm.Prior(0, 1, n=1, S=1)}, "no V to learn"),
        ({"model": dlm.polynomial(1, W_ratio=1)}, "W_ratio"),
        ({"model": dlm.regression([1, None, 1])}, "gap in row 2"),
        ({"model": dlm.polynomial(1, discount=0.1), "y": [0] * 400, "floor": 0}, "overflows"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(ValueError, match=words):
        dlm.dglm.filter(**{"model": LEVEL, "y": [1, 2, 3], "prior": VAGUE} | changes)


def test_a_forecast_asks_for_an_exposure_that_varied():
    with pytest.raises(ValueError, match="Pass exposure="):
        dlm.forecast(dlm.dglm.filter(LEVEL, [1, 2], VAGUE, exposure=[1, 2]), 1)
