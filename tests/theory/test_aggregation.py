"""Models for sums over time, against the exact joint moments of the sums."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dlm_teach as dlm
from dlm_teach.theory import ordinary_sums, sums

J = [[1, 1], [0, 1]]
MODELS = {
    "level": ([1], [[1]], 20, [[1]]),
    "decay": ([2], [[0.9]], 40, [[1]]),
    "alternating": ([1], [[-0.7]], 5, [[1]]),
    "identity": ([1, 2], np.eye(2), 50, [[1, 0.2], [0.2, 0.5]]),
    "growth": ([1, 0], J, 5, [[0.4, 0.03], [0.03, 0.02]]),
}


def moments(F, G, V, W, m0, C0, periods, n=1):
    """Write each observation in terms of the first state and the shocks, and add up."""
    F, G, T = np.asarray(F, float), np.asarray(G, float), periods * n
    powers = [F @ np.linalg.matrix_power(G, k) for k in range(T + 1)]
    start = np.array(powers[1:])
    shocks = np.block([[powers[t - s] if s <= t else 0 * F for s in range(T)] for t in range(T)])
    cov = start @ C0 @ start.T + shocks @ np.kron(np.eye(T), W) @ shocks.T + V * np.eye(T)
    add = np.kron(np.eye(periods), np.ones(n))
    return np.column_stack([add @ start @ m0, add @ cov @ add.T])


@pytest.mark.parametrize("n", [1, 2, 3, 12])
@pytest.mark.parametrize("name", MODELS)
def test_both_forms_have_the_moments_of_the_sums(name, n):
    F, G, V, W = MODELS[name]
    m0, C0 = np.arange(1.0, len(F) + 1), 5 * np.eye(len(F)) + 1
    truth = moments(F, G, V, W, m0, C0, 4, n)
    model, prior = sums(dlm.DLM(F, G, V, W), n, dlm.Prior(m0, C0))
    assert_allclose(moments(model.F, model.G, model.V, model.W, prior.m, prior.C, 4), truth)
    star = ordinary_sums(dlm.DLM(F, G, V, W), n, dlm.Prior(m0, C0))
    assert_allclose(moments(*star, 4), truth)


@pytest.mark.parametrize(
    ("name", "n", "expected"),
    [("growth", 3, [13.54, 8.91, 4.86]), ("growth", 4, [16.42, 18.88, 20.48])],
)
def test_linear_growth_follows_the_closed_forms(name, n, expected):
    star = ordinary_sums(dlm.DLM(*MODELS[name]), n)
    assert_allclose([star.V, star.W[0, 0] - star.W[0, 1], star.W[1, 1]], expected)


def test_the_ordinary_model_filters_alike_until_it_ceases_to_exist():
    model, z = dlm.DLM(1, 1, 20, 1), [3, 9, 4, 12]
    for n in (3, 11):  # V* is exactly 0 at 11
        exact, flat = sums(model, n)
        simple, _ = ordinary_sums(model, n).build()
        assert_allclose(dlm.filter(exact, z, flat).loglik, dlm.filter(simple, z).loglik)
    with pytest.raises(ValueError, match="no ordinary DLM: V"):
        ordinary_sums(model, 12).build()
    assert "C0*" in ordinary_sums(model, 3, dlm.Prior(0, 0.9)).problem


def test_seasons_and_a_prior_for_the_first_time():
    model = dlm.polynomial(2, W=[1, 0.1]) + dlm.seasonal(4, W=0.2) + dlm.noise(3)
    prior = dlm.Prior([5, 1, 2, -1, 0, -1], 4, t=1)
    ahead = dlm.forecast(dlm.filter(model, [None] * 3, prior), 3).total()
    summed, start = sums(model, 3, prior)
    fit = dlm.filter(summed, [None, None], start)
    assert_allclose([fit.f[1], fit.Q[1]], [ahead.mean[-1], ahead.scale[-1]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sums(dlm.polynomial(1, discount=0.9) + dlm.noise(1), 3), "no discount"),
        (lambda: sums(dlm.DLM(1, 1, 1, 1), 0), "whole number"),
        (lambda: ordinary_sums(dlm.polynomial(3) + dlm.noise(1), 2), "Use sums"),
        (lambda: ordinary_sums(dlm.DLM(1, 1, 1, 1), 2, dlm.Prior(0, 1, t=1)), "t = 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_sums_that_overflow_are_refused():
    with pytest.raises(ValueError, match="smaller n"):
        sums(dlm.DLM(1, 2, V=1, W=1), 2000)
