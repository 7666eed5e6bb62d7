import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from oracles import assert_moments, joint_normal, random_problem, recursions

import dlm_teach as dlm

Y = dlm.datasets.load("milk")["milk"].to_numpy()


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(1, 2), st.booleans())
def test_no_prior_is_the_limit_of_a_vague_one(seed, n, q, singular):
    problem = random_problem(seed, n, q, T=7, gaps=0.35)
    problem["G"][1, :, 0] *= not singular
    fit = dlm.filter(dlm.DLM(*(dlm.over_time(problem[name]) for name in "FGVW")), problem["y"])
    truth = joint_normal(**problem | {"C0": 1e25 * np.eye(n)}, evolve_first=False)
    past, C = dlm.smooth(fit), np.einsum("titj->tij", truth.C)
    proper = np.einsum("tii->ti", C) < 1e15
    assert (np.isfinite(past.m) == proper).all()
    assert_allclose(past.m[proper], truth.m[proper], rtol=1e-7, atol=1e-8)
    both = proper[:, :, None] & proper[:, None, :]
    assert_allclose(past.C[both], C[both], rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize("units", [(1, 1), (1e6, 1e-6), (1e-12, 1e12)])
def test_a_static_model_is_least_squares_in_any_units(units):
    X = np.column_stack([np.arange(1970, 1983), np.cos(np.arange(13))])
    fit = dlm.filter(dlm.polynomial(1) + dlm.regression(X * units), Y)
    design, scale = np.column_stack([np.ones(13), X]), np.array([1, *units])
    m, (squares,), *_ = np.linalg.lstsq(design, Y)
    C = squares / 10 * np.linalg.pinv(design) @ np.linalg.pinv(design).T
    assert_moments(fit.m[-1] * scale, fit.C[-1] * np.outer(scale, scale), m, C)
    assert_allclose([fit.n[-1], fit.S[-1]], [10, squares / 10])
    assert np.isnan(fit.f[:4]).all() and np.isfinite(fit.f[4:]).all()
    assert_allclose(dlm.smooth(fit).m[0] * scale, m)


def test_discounting_starts_when_the_state_has_a_variance():
    model = dlm.polynomial(2, discount=0.8) + dlm.fourier(4, discount=0.9) + dlm.noise(2)
    fit, blocks = dlm.filter(model, Y), [(slice(0, 2), 0.8), (slice(2, 5), 0.9)]
    truth = recursions(
        Y, model.F, model.G, 2, model.W, np.zeros(5), 1e20 * np.eye(5), blocks, discount_from=5
    )
    past = dlm.smooth(fit)
    assert_moments(fit.m[4:], fit.C[4:], truth.m[4:], truth.C[4:])
    assert_moments(past.m, past.C, truth.past_m, truth.past_C)


@pytest.mark.parametrize(("scale", "origin"), [(1e-9, 0), (1e9, 0), (1, 1e6)])
def test_results_follow_the_units_and_origin_of_y(scale, origin):
    model, y = dlm.polynomial(2, discount=0.9), np.r_[1.1, 1.2, 1.3, Y / 100]  # starts on a line
    plain, moved = dlm.filter(model, y), dlm.filter(model, scale * y + origin)
    assert_allclose((moved.f - origin) / scale, plain.f, rtol=1e-6)
    assert_allclose(moved.Q / scale**2, plain.Q, rtol=1e-6)
    assert_allclose(moved.log_densities + np.log(scale), plain.log_densities, rtol=1e-6)


def test_a_regressor_that_has_not_moved_yet_does_not_block_forecasts():
    fit = dlm.filter(dlm.polynomial(1) + dlm.regression([7, 7, 7, 8, 9]) + dlm.noise(1), Y[:5])
    assert_allclose(fit.f[:4], [np.nan, Y[0], Y[:2].mean(), np.nan])
    assert np.isnan(fit.m[:3]).all() and np.isfinite(fit.m[3:]).all()


def test_a_long_wait_for_discounting_is_reported():
    model = dlm.polynomial(1, discount=0.9) + dlm.regression(np.arange(40) > 30, name="step")
    with pytest.warns(UserWarning, match="do not determine step"):
        dlm.filter(model, np.sin(np.arange(40)))


def test_a_constant_series_and_nothing_but_gaps():
    model = dlm.polynomial(2, discount=0.9)
    steady = dlm.filter(model, [5] * 10)
    assert_allclose(dlm.forecast(steady, 2).interval(), 5)
    assert_allclose(dlm.smooth(steady).m[:, 0], 5)
    empty = dlm.filter(model, [None] * 3)
    assert empty.loglik == 0 and np.isnan(dlm.smooth(empty).m).all()
    assert np.isnan(dlm.forecast(empty, 2).f).all()
