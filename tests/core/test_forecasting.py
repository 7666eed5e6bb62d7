import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import joint_normal, random_problem

import dlm_teach as dlm


@pytest.mark.parametrize("method", ["textbook", "square_root"])
def test_joint_forecasts_and_totals_match_the_joint_normal(method):
    problem = random_problem(5, n=3, q=2, T=7)
    problem["y"][3:] = np.nan
    model = dlm.DLM(*(dlm.over_time(problem[name]) for name in "FGVW"))
    fit = dlm.filter(
        model, problem["y"][:3], dlm.Prior(problem["m0"], problem["C0"]), method=method
    )
    ahead, truth, F = dlm.forecast(fit, 4), joint_normal(**problem), problem["F"][3:]
    joint = np.einsum("jap,jakb,kbq->jkpq", F, truth.C[3:, :, 3:], F)
    joint[range(4), range(4)] += problem["V"][3:]
    assert_allclose(ahead.f, np.vecmat(truth.m[3:], F))
    assert_allclose(ahead.covariance(), joint)
    assert_allclose(ahead.total().scale[-1], np.diag(joint.sum((0, 1))))


def test_a_discounted_W_is_held_and_the_lead_time_variance_is_theorem_2_2():
    fit = dlm.filter(dlm.polynomial(1, discount=0.8), [3, 1, 4, 1, 5], dlm.Prior(0, 9, n=2, S=2))
    C, S, k = fit.C[-1, 0, 0], fit.S[-1], np.arange(1, 7)
    ahead, W = dlm.forecast(fit, 6), C / 4
    assert_allclose(ahead.Q, C + k * W + S)
    assert_allclose(ahead.total().scale, k**2 * C + k * S + k * (k + 1) * (2 * k + 1) * W / 6)
    assert_allclose(ahead.dof, 7)


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2001-11", periods=6, freq="M"),
        pd.period_range("2001Q2", periods=6, freq="Q"),
        pd.DatetimeIndex(pd.date_range("2001-01-31", periods=6, freq="ME").tolist()),
        pd.date_range("2024-01-02", periods=6, freq="B"),
        pd.Index(range(1950, 1980, 5)),
    ],
)
def test_forecasts_continue_the_dates(index):
    fit = dlm.filter(dlm.DLM(1, 1, 1, 1), pd.Series([1, 2, 3, 4], index[:4]))
    assert dlm.forecast(fit, 2).index.equals(index[4:])


def test_future_regressors_are_dealt_to_the_components_in_order():
    x = np.array([[1, 0, 2], [0, 1, 1], [1, 1, 5.0]])
    model = dlm.regression(x[:, :2]) + dlm.regression(x[:, 2]) + dlm.noise(1)
    fit = dlm.filter(model, x @ [1, 10, 100])
    assert_allclose(dlm.forecast(fit, 1, x=[3, 2, 1]).f, [123])
    assert_allclose(dlm.forecast(fit, 1, x=[3, 2, 1]).component("regression 2").mean, [100])


def test_simulated_series_have_the_models_moments():
    model, prior = dlm.polynomial(2, W=[[2, 1], [1, 1]]) + dlm.noise(3), dlm.Prior([5, 1], [4, 1])
    y = dlm.simulate(model, 4, prior, draws=40000, seed=1).y
    truth = joint_normal(
        np.full((4, 1), np.nan), [[1], [0]], model.G, [[3]], model.W, [5, 1], np.diag([4, 1])
    )
    assert_allclose(y.mean(1), truth.m[:, 0], atol=0.15)
    assert_allclose(np.cov(y), truth.C[:, 0, :, 0] + 3 * np.eye(4), rtol=0.04)
