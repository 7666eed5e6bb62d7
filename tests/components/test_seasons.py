import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import dlm_teach as dlm
from dlm_teach.components.harmonics import f_test, harmonic_table, harmonic_tests, seasonal_maps

GAS = dlm.datasets.load("uk_gas_monthly")["gas"]


def waves(t, period, harmonics):
    angles = [(2 * np.pi * r * t / period, 2 * r != period) for r in harmonics]
    columns = [f(angle) for angle, sine in angles for f in (np.cos, np.sin)[: 1 + sine]]
    return np.column_stack([np.ones(len(t)), *columns])


def test_static_effects_are_the_monthly_means():
    fit = dlm.filter(dlm.polynomial(1) + dlm.seasonal(12), GAS)
    means = GAS.groupby(GAS.index.month).mean()
    ahead = dlm.forecast(fit, 24)
    assert_allclose(ahead.f, means[ahead.index.month])
    assert_allclose(fit.m[-1, 0], means.mean())
    assert_allclose(fit.S[-1], ((GAS - means[GAS.index.month].to_numpy()) ** 2).sum() / 53)


def test_a_prior_is_conditioned_on_a_zero_total():
    m, C = np.array([10.0, 5, 0, -7]), np.diag([1.0, 2, 3, 4])
    fit = dlm.filter(dlm.seasonal(4) + dlm.noise(1), [None], dlm.Prior(m, C, t=1))
    basis = np.vstack([np.eye(3), -np.ones(3)])  # the density, restricted to the subspace
    variance = basis @ np.linalg.inv(basis.T @ np.linalg.inv(C) @ basis) @ basis.T
    assert_allclose(fit.R[0], variance)
    assert_allclose(fit.a[0], variance @ np.linalg.solve(C, m))


@pytest.mark.parametrize("change", [{"W": [1, 0, 0, 0.5]}, {"discount": 0.8}])
def test_effects_sum_to_zero_for_ever(change):
    model = dlm.polynomial(1, W=0.1) + dlm.seasonal(4, **change) + dlm.noise(1)
    y = np.random.default_rng(0).normal(size=400)
    fit = dlm.filter(model, y, dlm.Prior(m=[0, 1, 2, 3, 4], C=5))
    for result in (fit, dlm.smooth(fit)):
        assert_allclose(result.m[:, 1:].sum(1), 0, atol=1e-10)
        assert_allclose(result.C[:, :, 1:].sum(2), 0, atol=1e-10)


@pytest.mark.parametrize(
    ("period", "harmonics"), [(12, range(1, 7)), (12, [4, 1]), (7, [1, 2, 3]), (11.7, [1, 2])]
)
def test_static_harmonics_are_least_squares_on_sines_and_cosines(period, harmonics):
    y = GAS.to_numpy().copy()
    y[[3, 20]] = np.nan
    fit = dlm.filter(dlm.polynomial(1) + dlm.fourier(period, harmonics), y)
    X = waves(np.arange(-64, 11), period, harmonics)
    ols = sm.OLS(y, X[:65], missing="drop").fit()
    assert_allclose(fit.m[-1], ols.params, atol=1e-9)
    assert_allclose(fit.C[-1], ols.cov_params(), atol=1e-10)
    assert_allclose(dlm.forecast(fit, 10).f, X[65:] @ ols.params)


@pytest.mark.parametrize("period", [2, 5, 12])
def test_both_forms_forecast_alike_when_the_prior_is_mapped(period):
    L, H = seasonal_maps(period)
    m = np.arange(period) - (period - 1) / 2
    C = np.eye(period) - 1 / period
    level, trend = dlm.Prior(6, 4, n=2, S=1), dlm.polynomial(1, discount=0.9)
    effects = dlm.filter(trend + dlm.seasonal(period, discount=0.95), GAS, level + dlm.Prior(m, C))
    prior = level + dlm.Prior(H @ m, H @ C @ H.T)
    harmonics = dlm.filter(trend + dlm.fourier(period, discount=0.95), GAS, prior)
    assert_allclose([effects.f, effects.Q], [harmonics.f, harmonics.Q])
    assert_allclose(effects.m[:, 1:], harmonics.m[:, 1:] @ L.T, atol=1e-9)
    assert_allclose(f_test(effects, "seasonal"), f_test(harmonics, "seasonal"), rtol=1e-6)


def test_a_reduced_map_is_a_least_squares_projection():
    L, H = seasonal_maps(12, [1, 4, 6])
    assert_allclose(L, waves(np.arange(12), 12, [1, 4, 6])[:, 1:], atol=1e-12)
    assert_allclose(H, np.linalg.pinv(L), atol=1e-12)


@pytest.mark.parametrize("period", [2, 3, 7, 12])
def test_the_table_of_harmonics_rebuilds_the_factors(period):
    factors = 5 + np.random.default_rng(period).normal(size=period)
    table = harmonic_table(factors)
    angles = 2 * np.pi * np.outer(np.arange(period), table.index) / period
    curves = table["amplitude"].to_numpy() * np.cos(angles + table["phase"].to_numpy())
    assert_allclose(factors.mean() + curves.sum(1), factors)
    assert_allclose(table["share"], curves.var(0) / factors.var())
    spectrum = np.fft.rfft(factors)[1:] * np.where(2 * table.index == period, 1, 2) / period
    assert_allclose(table["a"] - 1j * table["b"], spectrum)


def test_constant_factors_have_no_shares():
    table = harmonic_table([0.1] * 12)
    assert not table["amplitude"].any() and table["share"].isna().all()


@pytest.mark.parametrize("unit", [1, 1e-9])
def test_the_static_f_test_is_the_partial_f_test(unit):
    fit = dlm.filter(dlm.polynomial(1) + dlm.fourier(12), GAS * unit)
    ols = sm.OLS(GAS.to_numpy(), waves(np.arange(65), 12, range(1, 7))).fit()
    for r, row in harmonic_tests(fit).iterrows():
        theirs = ols.f_test(np.eye(12)[2 * r - 1 : 2 * r + 1])
        assert_allclose(row[["F", "p", "n"]], [theirs.fvalue, theirs.pvalue, 53], rtol=1e-6)
    whole = f_test(fit, "seasonal")
    assert whole["F"][:12].isna().all() and whole.index.equals(GAS.index)
    assert_allclose(whole["F"].iloc[-1], ols.fvalue)
    assert_allclose(f_test(dlm.smooth(fit), "seasonal")["F"], ols.fvalue)


def test_with_known_V_the_test_is_a_z_test():
    fit = dlm.filter(dlm.polynomial(1) + dlm.noise(4), [1, 2, 3, 2])
    assert_allclose(f_test(fit, ["level"])["p"].iloc[-1], 2 * stats.norm.sf(2))


def test_two_fourier_blocks_are_told_apart():
    fit = dlm.filter(dlm.polynomial(1) + dlm.fourier(12, [1]) + dlm.fourier(3, name="quick"), GAS)
    one = dlm.filter(dlm.polynomial(1) + dlm.fourier(12, [1, 4]), GAS)
    assert_allclose(harmonic_tests(fit, "quick").loc[1], harmonic_tests(one).loc[4])
    with pytest.raises(ValueError, match="by position"):
        f_test(fit, ["harmonic 1"])


def test_bad_input_is_refused():
    fit = dlm.filter(dlm.polynomial(1) + dlm.seasonal(4), GAS)
    batch = dlm.filter(dlm.polynomial(1, discount=dlm.each([0.9, 1])), GAS)
    refusals = {
        "whole number from 2": lambda: dlm.seasonal(4.5),
        "from 1 to 2": lambda: dlm.fourier(4, [1, 4]),
        "must be a list": lambda: dlm.fourier(12, 2),
        "period must be a whole": lambda: seasonal_maps(11.7),
        "flat list": lambda: harmonic_table(pd.Series([1, None, 3])),
        "no harmonics": lambda: harmonic_tests(fit),
        "no component": lambda: f_test(fit, "weather"),
        "different states": lambda: f_test(fit, [1, 1]),
        "without dlm.each": lambda: f_test(batch, "trend"),
    }
    for message, call in refusals.items():
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize("kind", [float, np.uint8, np.float32])
def test_period_and_harmonics_may_be_any_kind_of_number(kind):
    block, plain = dlm.fourier(kind(12), np.array([1, 4], kind)), dlm.fourier(12, [1, 4])
    assert block.states == plain.states
    assert (block.G == plain.G).all()


@pytest.mark.parametrize("harmonics", [[[1, 2]], np.array(2), [1.5], [1, 1], [], [np.nan], "12"])
def test_harmonics_that_are_no_list_of_whole_numbers_are_refused(harmonics):
    with pytest.raises(ValueError, match="harmonics must"):
        dlm.fourier(12, harmonics)


def test_f_test_takes_one_state_by_name_and_refuses_a_mask():
    fit = dlm.filter(dlm.polynomial(2), GAS)
    t_squared = fit.m[-1, 1] ** 2 / fit.C[-1, 1, 1]
    assert_allclose(f_test(fit, "growth")["F"].iloc[-1], t_squared)
    with pytest.raises(ValueError, match="which is"):
        f_test(fit, [False, True])
