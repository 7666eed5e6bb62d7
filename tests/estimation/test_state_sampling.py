"""Sampled paths against the joint normal, conditioned in one go."""

import numpy as np
import pytest
from oracles import joint_normal, random_problem
from scipy.integrate import quad
from scipy.linalg import block_diag

import dlm_teach as dlm
from dlm_teach.core.filtering import prepare
from dlm_teach.core.matrices import root
from dlm_teach.estimation.banded import BandedSampler


class Basis(np.random.Generator):
    """Draw 0 gets no noise and draw i only the i-th normal, which lays bare mean and variance."""

    def __init__(self, draw=None):
        super().__init__(np.random.PCG64(0))
        self.draw, self.used = draw, 0

    def standard_normal(self, shape):
        draws, size = (1, np.prod(shape)) if self.draw is not None else shape[1:]
        self.used += size
        return np.eye(draws, size, size - self.used - 1 + (self.draw or 0)).reshape(shape)


def assert_law(paths, truth, tolerance=1e-8):
    mean, rows = paths[:, 0], paths[:, 1:] - paths[:, :1]
    sd = np.sqrt(abs(np.einsum("titi->ti", truth.C))) + 1e-6 * abs(truth.m).max()
    assert abs((mean - truth.m) / sd).max() < tolerance
    error = np.einsum("tdi,sdj->tisj", rows, rows) - truth.C
    assert abs(error / np.multiply.outer(sd, sd)).max() < tolerance


def build(y, F, G, V, W, m0, C0):
    F, G, V, W = (dlm.over_time(X) if np.ndim(X) == 3 else X for X in (F, G, V, W))
    return dlm.DLM(F, G, V, W), y, dlm.Prior(m0, C0)


def trend(V, W, C0, unit=1.0):
    y = unit * np.array([[1.0], [2.5], [np.nan], [3.0], [5.5], [6.0]])
    V, W, C0 = (unit**2 * np.diag(X) for X in ([V], W, [C0, C0]))
    return dict(y=y, F=np.eye(2, 1), G=np.triu(np.ones((2, 2))), V=V, W=W, m0=np.zeros(2), C0=C0)


EASY = [random_problem(1, 3, 2), random_problem(2, 2, 1), trend(1, [0, 0.5], 4)]
HARD = [
    trend(1e-4, [0, 1e-6], 1e7),
    trend(0, [1, 0.1], 1e7),
    trend(1, [0, 0], 1e7),
    trend(1, [1e-9, 1], 1e7, unit=1e8),
    trend(1, [1e-9, 1], 1e7, unit=1e-8),
]


@pytest.mark.parametrize(
    ("problem", "method"), [(p, "textbook") for p in EASY] + [(p, "auto") for p in EASY + HARD]
)
def test_paths_have_the_full_joint_covariance(problem, method):
    paths = dlm.sample_states(dlm.filter(*build(**problem)), 60, seed=Basis(), method=method)
    assert_law(paths, joint_normal(**problem))


@pytest.mark.parametrize("problem", EASY + HARD)
def test_banded_draws_and_likelihood(problem):
    task, truth = prepare(*build(**problem))[0], joint_normal(**problem)
    noise = [
        block_diag(root(W[0]), root(V[0]))
        for W, V in zip(task.system.W, task.system.V, strict=True)
    ]
    sampler, U = BandedSampler(task), np.array([noise[0], *noise])
    draws = [sampler.draw(U, Basis(i)) for i in range(40)]
    assert_law(np.stack([draw.states[1:] for draw in draws], 1), truth)
    assert sampler.loglik(U) == pytest.approx(truth.loglik, abs=1e-6)
    states, errors = sampler.draw(U, np.random.default_rng(1))
    steps = states[1:] - np.matvec(task.system.G[:, 0], states[:-1])
    misses = task.y[:, 0] - np.vecmat(states[1:], task.system.F[:, 0])
    assert np.nanmax(abs(np.hstack([steps, misses]) - errors[1:])) < 1e-9 * abs(states).max()


@pytest.mark.parametrize("method", ["auto", "textbook"])
def test_time_zero_is_a_gap_before_the_data(method):
    problem = trend(1, [0.2, 0.5], 4)
    fit = dlm.filter(*build(**problem))
    paths = dlm.sample_states(fit, 60, seed=Basis(), initial=True, method=method)
    problem["y"] = np.vstack([[np.nan], problem["y"]])
    assert_law(paths, joint_normal(**problem, evolve_first=False))


def test_no_prior_is_the_limit_of_a_vague_one():
    problem = trend(1, [0.2, 0.5], 1e25)
    model, y, _ = build(**problem)
    truth = joint_normal(**problem)
    assert_law(dlm.sample_states(dlm.filter(model, y), 60, seed=Basis()), truth)
    sampler, U = BandedSampler(prepare(model, y, None)[0]), np.diag(np.sqrt([0.2, 0.5, 1]))
    assert_law(np.stack([sampler.draw(U, Basis(i)).states for i in range(30)], 1), truth)


@pytest.mark.parametrize("method", ["auto", "textbook"])
def test_interventions_discounts_and_batches_match_the_smoother(method):
    model = dlm.polynomial(2, discount=dlm.each([0.7, 0.9])) + dlm.noise(1)
    news = {3: dlm.shift([2, 0], [3, 0]), 5: dlm.new_prior([9, 1], [4, 1])}
    fit = dlm.filter(model, [1, 2, 6, None, 8, 11], dlm.Prior(0, 9), interventions=news)
    paths, past = dlm.sample_states(fit, 20_000, seed=1, method=method), dlm.smooth(fit)
    z = (paths - past.m[:, :, None]) / np.sqrt(np.einsum("tbii->tbi", past.C))[:, :, None]
    assert abs(z.mean(2)).max() < 0.03 and abs(z.std(2) - 1).max() < 0.025


@pytest.mark.parametrize("prior", [None, dlm.Prior(0, 4, n=1, S=2)])
def test_learned_V_gives_student_t_paths(prior):
    fit = dlm.filter(dlm.polynomial(1, W_ratio=0.5), [1, 4, None, 2, 5], prior)
    paths = dlm.sample_states(fit, 40_000, seed=1)[..., 0]
    beyond = (paths > dlm.smooth(fit).state(0).quantile(0.98)[:, None]).mean(1)
    assert beyond == pytest.approx(0.02, abs=0.003)  # normal paths would give 0.001


def test_discounted_V_gives_each_time_its_own_variance():
    model = dlm.DLM(F=1, G=0, W_ratio=1) + dlm.noise(discount=0.8)  # θ_t is N[Y/2, V_t/2]
    fit = dlm.filter(model, [1, 2, 30], dlm.Prior(0, 1, n=20, S=1))
    variances = dlm.sample_states(fit, 40_000, seed=1)[..., 0].var(1)
    for t in range(3):  # the precision is a sum of gammas, and E[V] integrates their transform
        shapes = (fit.n / 2 * [0.2, 0.2, 1])[t:]
        scales = 0.8 ** np.arange(3 - t) * 2 / (fit.n * fit.S)[t:]
        V = quad(lambda s, c, k: np.prod((1 + s * c) ** -k), 0, np.inf, (scales, shapes))[0]
        assert variances[t] == pytest.approx(V / 2, rel=0.04)


def test_refusals():
    short = dlm.filter(dlm.polynomial(2, W=1) + dlm.noise(1), [1])
    with pytest.raises(ValueError, match="do not determine"):
        dlm.sample_states(short)
    with pytest.raises(ValueError, match="prior for t = 0"):
        dlm.sample_states(short, initial=True)
    with pytest.raises(ValueError, match="draws must be"):
        dlm.sample_states(short, 0)
