"""Particle filters against exact conditioning, and their parts against their definitions."""

import tracemalloc

import numpy as np
import pytest
from oracles import joint_normal
from scipy import stats

import dlm_teach as dlm
from dlm_teach.estimation.particle_models import StateSpace
from dlm_teach.estimation.particles import liu_west, particle_filter, shrink
from dlm_teach.estimation.resampling import SCHEMES, resample

LEVEL, PRIOR = dlm.DLM(F=1, G=1, V=2, W=1), dlm.Prior(m=10, C=9)
UNKNOWN_V = StateSpace(
    start=lambda N, rng: rng.normal(10, 3, (N, 1)),
    move=lambda t, theta, psi, rng: rng.normal(theta),
    log_density=lambda t, Y, theta, psi: stats.norm.logpdf(Y, theta, psi**0.5)[:, 0],
    expect=lambda t, theta, psi: theta,
)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("method", ["bootstrap", "optimal", "auxiliary"])
def test_a_vector_model_with_gaps(method, first):
    y = np.array([[1, 0], [np.nan, 2], [np.nan, np.nan], [4, 3], [5, np.nan]])
    F, G = np.array([[1, 1], [0, -1]]), np.array([[1, 1], [0, 0.5]])
    V, W = np.array([[3, 1], [1, 4]]), np.diag([0, 0.3])
    truth = joint_normal(y, F, G, V, W, np.zeros(2), np.eye(2), evolve_first=not first)
    options = dict(particles=200_000, method=method, threshold=0.8, paths=True, seed=1)
    cloud = particle_filter(dlm.DLM(F, G, V, W), y, dlm.Prior(0, 1, t=first), **options)
    m, C = truth.m[-1], truth.C[-1, :, -1]
    assert cloud.m[-1] == pytest.approx(m, abs=0.03)
    assert cloud.C[-1] == pytest.approx(C, abs=0.05)
    assert cloud.interval(0.8)[1][-1] == pytest.approx(m + 1.2816 * np.diag(C) ** 0.5, abs=0.06)
    assert cloud.loglik == pytest.approx(truth.loglik, abs=0.04)
    assert cloud.weights[-1] @ cloud.paths == pytest.approx(truth.m, abs=0.04)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_resampling_gives_the_expected_copies(scheme):
    w, rng = np.array([0.45, 0, 0.3, 0.15, 0.1]), np.random.default_rng(1)
    copies = np.array(
        [np.bincount(resample(w, scheme, seed=rng), minlength=5) for _ in range(3000)]
    )
    assert copies.mean(0) == pytest.approx(5 * w, abs=0.07)
    assert (copies.sum(1) == 5).all() and not copies[:, 1].any()
    assert (copies >= np.floor(5 * w)).all() == (scheme != "multinomial")


@pytest.mark.parametrize("kernel", ["normal", "gamma", "beta"])
def test_kernels_keep_mean_and_variance(kernel):
    rng = np.random.default_rng(1)
    psi = np.column_stack([rng.beta(2, 5, (100_000, 2)), np.full(100_000, 0.5)])
    centres, scatter = shrink(psi, np.full(100_000, 1e-5), a=0.8, kernel=kernel, rng=rng)
    new = scatter(centres)
    assert new.mean(0) == pytest.approx(psi.mean(0), rel=0.005)
    assert new.var(0) == pytest.approx(psi.var(0), rel=0.02)
    assert np.corrcoef(new[:, 0], psi[:, 0])[0, 1] == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize(("a", "error"), [(1, 0.05), (0.98, 0.25)])  # only a = 1 is exact
def test_liu_west_is_near_a_grid_posterior(a, error):
    # V stays well above W = 1: below that, the look-ahead weights have no variance.
    y, t = dlm.simulate(dlm.DLM(1, 1, V=8, W=1), 30, PRIOR, seed=1).y, np.arange(1, 31)
    V, levels = np.arange(4.1, 20, 0.2), 9 + np.minimum.outer(t, t)
    p = [stats.multivariate_normal.pdf(y, [10] * 30, levels + v * np.eye(30)) for v in V]
    mean, sd = np.average(V, weights=p), np.cov(V, aweights=p, ddof=0) ** 0.5
    guesses = np.random.default_rng(1).uniform(4, 20, 30_000)
    cloud = liu_west(UNKNOWN_V, y, guesses, a=a, kernel="gamma", seed=2)
    assert abs(cloud.parameters.m[-1, 0] - mean) < error * sd
    assert cloud.parameters.C[-1, 0, 0] ** 0.5 == pytest.approx(sd, rel=error)
    assert list(dlm.table(cloud)) == ["m", "C", "lower", "upper", "ess"]
    drawn = dlm.plot(cloud.parameters).axes[0].lines
    assert any(np.array_equal(one.get_ydata(), cloud.parameters.m[:, 0]) for one in drawn)


def test_a_wild_observation_does_not_underflow():
    cloud = particle_filter(LEVEL, [10, 1000, 10], PRIOR, seed=1)
    assert np.isfinite(cloud.loglik) and cloud.ess[1] < 2


def test_memory_is_for_one_step():
    tracemalloc.start()
    particle_filter(LEVEL, np.full(100, 10), PRIOR, particles=10_000, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * 10_000 * 8 / 4


@pytest.mark.parametrize(
    ("model", "prior", "options", "message"),
    [
        (LEVEL, None, {}, "drawn from the prior"),
        (dlm.DLM(1, 1, 1, discount=0.9), PRIOR, {}, "as numbers"),
        (dlm.DLM(1, 1, 0, 1), PRIOR, {}, "has no noise"),
        (dlm.DLM(1, 1, 1, dlm.each([1, 2])), PRIOR, {}, "not each"),
        (LEVEL, PRIOR, {"threshold": 500}, "threshold is"),
        (LEVEL, PRIOR, {"resampling": "none"}, "resampling is"),
        (UNKNOWN_V._replace(log_density=lambda *_: np.zeros((5, 1))), None, {}, "must return"),
        (UNKNOWN_V._replace(log_density=lambda *_: np.full(5, -np.inf)), None, {}, "At 1 no"),
    ],
)
def test_refusals(model, prior, options, message):
    with pytest.raises(ValueError, match=message):
        particle_filter(model, [1, 2], prior, particles=5, **options)
