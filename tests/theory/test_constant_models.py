"""The theory of constant models, against closed forms and against simply running the filter."""

from math import comb

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, solve_toeplitz
from statsmodels.tsa.arima_process import arma_acovf

import dlm_teach as dlm
from dlm_teach.theory import (
    arima_form,
    autocovariances,
    canonical,
    controllability,
    equivalent,
    limits,
    observability,
    reparametrise,
    similarity,
)


def rotation(size, angle):
    return size * np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def scrambled(model, seed=0):
    H = np.random.default_rng(seed).normal(size=(model.size, model.size))
    return reparametrise(model, H), H


@pytest.mark.parametrize(
    ("model", "rank"),
    [
        (dlm.polynomial(5), 5),
        (dlm.DLM([0, 1], [[1, 1], [0, 1]]), 1),
        (dlm.DLM([0, 0], np.eye(2)), 0),
        (dlm.polynomial(3) + dlm.polynomial(2), 3),
        (dlm.fourier(12, [3, 4]) + dlm.fourier(4), 5),
        (dlm.polynomial(2) + dlm.fourier(365, [1, 2, 3, 4]), 10),
        (dlm.polynomial(2) + dlm.fourier(365, [1, 2, 3]) + dlm.fourier(365, [2]), 8),
        (dlm.DLM([1, 0], rotation(1, np.pi)), 1),
        (dlm.DLM([1e6, 1e-6], np.diag([1, 0.5])), 2),
        (dlm.DLM(np.eye(2), np.eye(2)), 2),
        (dlm.polynomial(2) + dlm.seasonal(52), 54),
    ],
)
def test_observable_rank(model, rank):
    found = observability(model)
    assert (found.rank, bool(found)) == (rank, rank == model.size)
    assert_allclose(found.matrix @ found.missed.T, 0, atol=1e-8)


@pytest.mark.parametrize("seed", range(10))
def test_rank_does_not_depend_on_coordinates(seed):
    model = dlm.polynomial(3, W=[0, 1, 0]) + dlm.polynomial(1) + dlm.fourier(4, W=1) + dlm.noise(1)
    other, _ = scrambled(model, seed)
    assert (observability(other).rank, controllability(other).rank) == (6, 5)


def test_a_constraint_restores_observability():
    model = dlm.DLM([1, 1, 0], [[1, 0, 0], [0, 0, 1], [0, 1, 0]])
    assert not observability(model) and observability(model, [0, 1, 1])


def test_a_tiny_variance_still_counts_as_noise():
    assert controllability(dlm.polynomial(2, W=[1e6, 1e-10]))


@pytest.mark.parametrize("W", [1e-10, 1, 1e10])
def test_the_zero_sum_of_seasonal_effects_does_not_count_against_control(W):
    assert controllability(dlm.polynomial(1, W=1) + dlm.seasonal(4, W=W))
    assert len(controllability(dlm.polynomial(1, W=W) + dlm.seasonal(4)).missed) == 3


def test_similarity_of_the_two_polynomial_forms():
    H = similarity(dlm.polynomial(4, W=1), dlm.DLM(np.eye(4)[0], np.triu(np.ones((4, 4)))))
    assert_allclose(H, [[1, 0, 0, 0], [0, 1, 1, 1], [0, 0, 1, 2], [0, 0, 0, 1]], atol=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_canonical_form_is_recovered_and_forecasts_alike(seed):
    growing_wave = np.kron(np.eye(2), rotation(0.9, 1)) + np.eye(4, k=2)
    G = block_diag(dlm.polynomial(3).G, -0.5, growing_wave)
    model = dlm.DLM([1, 0, 0, 1, 1, 0, 1, 0], G, V=2, W=np.arange(1, 9) / 10)
    other, H = scrambled(model, seed)
    back = canonical(other)
    assert_allclose(back.model.G, G, atol=1e-9)
    assert_allclose(back.H @ H, np.eye(8), atol=1e-7)
    assert equivalent(model, other) and not equivalent(model, other + dlm.noise(1))
    y = np.random.default_rng(seed).normal(size=15)
    one = dlm.filter(model, y, dlm.Prior(m=np.ones(8), C=1))
    two = dlm.filter(other, y, dlm.Prior(m=H.sum(1), C=H @ H.T))
    assert_allclose([one.f, one.Q], [two.f, two.Q], rtol=1e-7)


def test_seasonal_effects_are_equivalent_to_harmonics():
    effects = dlm.discounted(dlm.polynomial(1) + dlm.seasonal(6), 0.9)
    waves = dlm.discounted(dlm.polynomial(1) + dlm.fourier(6), 0.9)
    assert equivalent(effects, waves) and equivalent(canonical(effects).model, waves)
    assert not equivalent(effects, dlm.discounted(waves, 0.8))
    assert not equivalent(dlm.DLM(1, 1, 1, 1), dlm.DLM(1, 0.9, 1, 1))
    assert not equivalent(dlm.DLM(1, 1, 1, 1e-12), dlm.DLM(1, 1, 1, 2e-12))


@pytest.mark.parametrize(
    "model",
    [
        dlm.DLM([1, 1], np.diag([1, 0.6]), 1, [0.1, 0.3]),
        dlm.DLM([1, 0], np.diag([1, 0]), 2, [[1, 0.5], [0.5, 2]]),
        dlm.DLM(1, 2, 1, 0),
        dlm.DLM([[1, 1], [0, 1]], [[1, 1], [0, 1]], [1, 3], 0.2),
        dlm.polynomial(2, W=[1e9, 1e8]) + dlm.seasonal(4, W=1e9) + dlm.noise(1e10),
        dlm.arma([0.5, 0.2], [0.4], 2, d=1) + dlm.noise(0),
        dlm.DLM([1, 1], np.diag([0.6, 0.9]), 1, discount=0.7),
        dlm.discounted(dlm.polynomial(2) + dlm.seasonal(4), 0.8) + dlm.noise(3),
        dlm.polynomial(2, discount=0.9) + dlm.fourier(4, discount=0.8) + dlm.noise(3),
        dlm.polynomial(1, discount=0.8) + dlm.seasonal(4, discount=0.85) + dlm.noise(1),
        dlm.polynomial(1, discount=0.9) + dlm.arma([0.5], variance=1) + dlm.noise(1),
    ],
)
def test_limits_are_where_the_filter_ends_up(model):
    y = np.zeros((500, model.series)).squeeze()
    fit, found = dlm.filter(model, y, dlm.Prior(m=0, C=1)), limits(model)
    for name in "ACRQW":
        wanted = getattr(fit, name)[-1]
        assert_allclose(getattr(found, name), wanted, atol=1e-8 * abs(wanted).max() + 1e-12)


@pytest.mark.parametrize("r", [1e-12, 1e-6, 1, 1e8])
@pytest.mark.parametrize("V", [1e-10, 1e10])
def test_local_level_in_any_units(r, V):
    A = 2 / (1 + np.sqrt(1 + 4 / r))
    assert_allclose(limits(dlm.DLM(1, 1, V, r * V)).A, A, rtol=1e-8)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize("delta", [0.5, 0.9, 0.99])
def test_discounted_polynomials(n, delta):
    model = dlm.polynomial(n, discount=delta)
    found = limits(model)
    assert_allclose([found.Q, found.A[-1]], [delta**-n, (1 - delta) ** n], rtol=1e-8)
    psi = [comb(n, j) * (-delta) ** j for j in range(1, n + 1)]
    assert_allclose(arima_form(model).psi, psi, rtol=1e-8)


def test_theorem_6_6():
    values, delta = np.array([1, 0.9, -1]), 0.7
    u, found = np.sqrt(delta) / values, limits(dlm.DLM([1, 1, 1], np.diag(values), discount=delta))
    assert_allclose(np.linalg.inv(found.C), 1 / (1 - np.outer(u, u)))
    assert_allclose(found.Q, np.prod(u**-2))


def test_static_states_are_learned_exactly():
    drift = limits(dlm.polynomial(2, W=[5, 0]) + dlm.seasonal(4) + dlm.noise(100))
    assert_allclose(drift.A, [0.2, 0, 0, 0, 0, 0], atol=1e-12)
    mixed = limits(dlm.polynomial(1, discount=0.8) + dlm.fourier(4))
    assert_allclose(mixed.A, [0.2, 0, 0, 0], atol=1e-10)
    assert limits(dlm.polynomial(2) + dlm.noise(7)).Q == 7


@pytest.mark.parametrize(("first", "second"), [(0.999, 0.9999), (0.9, 0.99999)])
def test_block_discounts_near_one_have_a_limit(first, second):
    model = dlm.polynomial(1, discount=first) + dlm.fourier(4, discount=second) + dlm.noise(1)
    found = limits(model)
    # Waves this fast hardly interfere with a level, so each block keeps its own Q = V/δⁿ.
    assert_allclose(found.A[0], 1 - first, rtol=1e-3)
    assert_allclose(found.A[[1, 3]] / first, np.array([2, 1]) * (1 - second), rtol=0.06)
    fit = dlm.filter(model, np.zeros(200), dlm.Prior(m=0, C=found.C))
    assert_allclose(np.diag(fit.C[-1]), np.diag(found.C), rtol=1e-9)


def test_leaping_ahead_ends_where_the_filter_does():
    model = dlm.polynomial(2, discount=0.9) + dlm.fourier(52, [1], discount=0.98) + dlm.noise(1)
    fit = dlm.filter(model, np.zeros(6000), dlm.Prior(m=0, C=1))
    assert_allclose(limits(model).C, fit.C[-1], rtol=1e-8)


@pytest.mark.parametrize(("period", "delta"), [(12, "0.78"), (52, "0.9")])
def test_block_discounts_run_away_in_eighty_digits_too(period, delta):
    with mpmath.workdps(80):
        cos, sin = mpmath.cospi(mpmath.mpf(2) / period), mpmath.sinpi(mpmath.mpf(2) / period)
        G = np.array([[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, cos, sin], [0, 0, -sin, cos]])
        F, C, Q = np.array([1, 0, 1, 0]), np.eye(4, dtype=object), []
        for _ in range(600):
            R = G @ C @ G.T
            R[:2, :2] /= mpmath.mpf(delta)
            R[2:, 2:] /= mpmath.mpf(delta)
            Q.append(F @ R @ F + 1)
            C = R - np.outer(R @ F, R @ F) / Q[-1]
    assert Q[599] > 100 * Q[399] > 100**2 * Q[199]
    parts = (
        dlm.polynomial(2, discount=float(delta)),
        dlm.fourier(period, [1], discount=float(delta)),
    )
    model = parts[0] + parts[1] + dlm.noise(1)
    assert observability(model)
    assert_allclose(dlm.filter(model, np.zeros(120), dlm.Prior(m=0, C=1)).Q[-1], float(Q[119]))
    with pytest.raises(ValueError, match="do not settle"):
        limits(model)


def test_a_rate_of_zero_is_shown_without_round_off():
    assert "fades by 0 a step" in repr(limits(dlm.polynomial(2, W=[0, 1]) + dlm.noise(0)))


def test_arima_form_returns_an_arima_model_unchanged():
    form = arima_form(dlm.arma([0.5, 0.2], [0.4], 2, d=2) + dlm.noise(0))
    assert_allclose([*form.phi, *form.psi, form.variance, form.d], [0.5, 0.2, 0.4, 2, 2])


def test_arima_form_of_a_long_season():
    form = arima_form(dlm.discounted(dlm.polynomial(1) + dlm.seasonal(52), 0.99))
    assert_allclose(form.phi, -np.ones(51), atol=1e-10)
    assert_allclose(form.psi, -(0.99**52) * np.eye(52)[-1], atol=1e-9)


def test_autocovariances_are_those_of_the_arma_form():
    model = dlm.DLM([1, 0], rotation(0.8, 0.7), V=2, W=[1, 0.5])
    phi, psi, variance, _ = arima_form(model)
    wanted = arma_acovf([1, *-phi], [1, *psi], 9, variance)
    assert_allclose(autocovariances(model, 8), wanted)


def test_the_settled_weights_solve_the_wiener_hopf_equations():
    model = dlm.DLM(1, 0.8, V=2, W=1)
    gamma, found = autocovariances(model, 80), limits(model)
    weights = 0.8 * found.A[0] * found.H[0, 0] ** np.arange(80)
    assert_allclose(solve_toeplitz(gamma[:-1], gamma[1:]), weights, atol=1e-12)
    assert_allclose([found.A[0], found.Q], [0.4383799327, 3.561126314])


LEVEL = dlm.DLM(1, 1, 1, 1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: limits("level"), "must be a DLM"),
        (lambda: limits(dlm.regression([1, 2])), "varies with time"),
        (lambda: limits(dlm.polynomial(1, discount=dlm.each([0.8, 0.9]))), "batch"),
        (lambda: limits(dlm.polynomial(1, W=1)), "V is not given"),
        (lambda: limits(LEVEL + dlm.noise(k=abs)), "depends on the forecast"),
        (lambda: limits(LEVEL + LEVEL), "never see"),
        (lambda: limits(dlm.DLM(1, 1, 0, 0)), "forecast exactly"),
        (lambda: observability(LEVEL, [1, 1]), "constraints has shape"),
        (lambda: controllability(dlm.polynomial(1, discount=0.9)), "discount"),
        (lambda: similarity(LEVEL, dlm.polynomial(2)), "not similar"),
        (lambda: canonical(LEVEL + LEVEL), "not observable"),
        (lambda: canonical(dlm.polynomial(1, discount=0.9) + dlm.fourier(4)), "by block"),
        (lambda: canonical(dlm.polynomial(2) + dlm.fourier(365, [1, 2, 3])), "digits"),
        (lambda: reparametrise(LEVEL, 0), "invertible"),
        (lambda: autocovariances(LEVEL, 3), "not stationary"),
        (lambda: arima_form(dlm.DLM(np.eye(2), np.eye(2), 1, 1)), "2 series"),
    ],
)
def test_what_the_theory_does_not_cover_is_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call()
