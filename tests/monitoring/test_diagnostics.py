import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

import dlm_teach as dlm
from dlm_teach.monitoring import comparison
from dlm_teach.monitoring.diagnostics import accuracy

NILE = dlm.datasets.load("nile")["flow"]
LEVEL = dlm.DLM(F=1, G=1, V=15099, W=1469)
GAS = np.log(dlm.datasets.load("uk_gas_quarterly").iloc[:40, 0])


def build(trend, season):
    return dlm.polynomial(2, discount=trend) + dlm.fourier(4, discount=season)


def test_autocorrelation_and_ljung_box_match_statsmodels():
    fit = dlm.filter(LEVEL, NILE)
    checks, u = dlm.diagnose(fit, lags=12), (fit.e / np.sqrt(fit.Q))[1:]
    theirs = acorr_ljungbox(u, lags=[12]).iloc[0]
    assert np.allclose(checks.autocorrelation, acf(u, nlags=12)[1:])
    assert np.allclose([checks.ljung_box, checks.p_value], theirs)
    assert np.allclose([checks.mad, checks.mse], [fit.mad, fit.mse])
    assert checks.theil_u == pytest.approx(np.sqrt(fit.mse / (NILE.diff() ** 2).mean()))


def test_a_learned_variance_is_judged_by_student_t():
    fit = dlm.filter(dlm.polynomial(1, discount=0.9), NILE[:15])
    checks, (lower, upper) = dlm.diagnose(fit), fit.interval(0.8)
    tails = stats.t.cdf(fit.y, fit.dof, fit.f, np.sqrt(fit.Q))
    assert np.allclose(checks.normal_scores, stats.norm.ppf(tails), equal_nan=True)
    assert checks.coverage(0.8) == ((lower < fit.y) & (fit.y < upper)).sum() / 13


def test_ljung_box_keeps_its_size_with_gaps():
    rng = np.random.default_rng(0)
    y = np.where(rng.random((100, 1)) < 0.3, np.nan, rng.normal(size=(100, 600)))
    fit = dlm.filter(dlm.DLM(F=1, G=1, V=1), dlm.each(y.T), dlm.Prior(m=0, C=0))
    p = np.array([dlm.diagnose(fit, series=i).p_value for i in range(600)])
    assert 0.03 < (p < 0.05).mean() < 0.08


def test_gaps_ignored_points_and_skipped_times_are_not_scored():
    y = NILE.where(NILE.index != 1900)
    checks = dlm.diagnose(dlm.filter(LEVEL, y, interventions={1913: dlm.ignore()}), skip=5)
    assert (checks.count, checks.left_out) == (93, 5)
    assert list(checks.index[np.isnan(checks.standardised)][5:]) == [1900, 1913]


def test_accuracy_at_its_edges():
    assert accuracy(NILE, NILE.shift())["Theil's U"] == 1
    assert np.isnan(accuracy([1, 0, 2], [1, 1, 1])["MAPE"])


def test_models_are_scored_on_the_same_times():
    small, large = dlm.filter(dlm.polynomial(1), GAS), dlm.filter(build(0.9, 0.9), GAS)
    result = dlm.compare_models({"small": small, "large": large})
    assert (result.best, result.left_out) == ("large", 6) and "6 opening points" in repr(result)
    scores = dlm.table(result)
    assert np.allclose(scores["log likelihood"], [small.log_densities[6:].sum(), large.loglik])
    assert scores.loc["small", "MAD"] == pytest.approx(abs(small.e[6:]).mean())
    rescaled = dlm.compare_models({"small": small.model, "large": large.model}, 1000 * GAS + 7)
    assert np.allclose(rescaled.scores["log Bayes factor"], scores["log Bayes factor"])


@pytest.mark.parametrize("entries", [10**6, 4000])
def test_the_grid_matches_separate_fits_however_it_is_split(entries, monkeypatch):
    monkeypatch.setattr(comparison, "ENTRIES_A_PASS", entries)
    trend, season = [0.8, 1], [0.7, 0.9, 1]
    result = dlm.choose_discounts(build, GAS, trend=trend, season=season)
    separate = np.array([[dlm.filter(build(a, b), GAS).loglik for b in season] for a in trend])
    assert np.allclose(result.loglik, separate)
    assert np.allclose(result.profile("season"), separate.max(0))
    assert result.fit.loglik == pytest.approx(separate.max())
    assert dlm.table(result)["log likelihood"].idxmax() == tuple(result.best.values())


def test_build_may_do_arithmetic_or_change_the_shape_of_the_model():
    def ratio(d):
        return dlm.polynomial(1, W_ratio=(1 - d) ** 2 / d)

    def law(d):
        return dlm.polynomial(1, discount=d) + dlm.noise(k=lambda f: f**d)

    prior = dlm.Prior(m=1000, C=1e4, n=1, S=100)
    for build in (ratio, law):
        separate = [dlm.filter(build(d), NILE, prior).loglik for d in (0.7, 1)]
        assert np.allclose(dlm.choose_discounts(build, NILE, prior, d=[0.7, 1]).loglik, separate)


def test_each_result_has_a_figure():
    from matplotlib import pyplot

    fit = dlm.filter(build(0.9, 0.9), GAS)
    assert len(dlm.plot(dlm.diagnose(fit)).axes) == 3
    assert len(dlm.plot(dlm.compare_models({"a": fit, "b": dlm.polynomial(1)}, GAS)).axes) == 1
    assert len(dlm.plot(dlm.choose_discounts(build, GAS, trend=[0.9, 1], season=1)).axes) == 2
    assert isinstance(dlm.table(dlm.diagnose(fit)), pd.DataFrame)
    pyplot.close("all")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dlm.diagnose(LEVEL), "dlm.filter"),
        (lambda: dlm.diagnose(dlm.filter(LEVEL, [1, 2])), "at least 3"),
        (lambda: dlm.diagnose(dlm.filter(dlm.polynomial(1), np.ones(9))), "at least 3"),
        (lambda: dlm.diagnose(dlm.filter(LEVEL, NILE), lags=99), "lags is 99"),
        (lambda: dlm.diagnose(dlm.filter(LEVEL, dlm.each([NILE, NILE]))), "series=0 to 1"),
        (lambda: dlm.compare_models([LEVEL], NILE), "name each"),
        (lambda: dlm.compare_models({"a": LEVEL}), "a model and y"),
        (lambda: dlm.compare_models({"a": LEVEL}, [1]), "no time"),
        (lambda: dlm.compare_models({1: LEVEL, 2: dlm.filter(LEVEL, NILE)}, -NILE), "different"),
        (lambda: dlm.choose_discounts(build, GAS, trend=[90], season=[1]), "trend must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
