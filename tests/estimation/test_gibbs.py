"""The Gibbs sampler against posteriors found by quadrature or in closed form."""

import importlib

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import dlm_teach as dlm
from dlm_teach.estimation.chains import effective_size, r_hat, summarise
from dlm_teach.estimation.variances import FlatPrecision, InverseWishart

LEVEL = dlm.DLM(F=1, G=1, V=1, W=1)
PRIORS = dict(V_prior=(2, 1), W_prior=(3, 2))


def assert_mean(draws, truth):
    row = summarise({"x": draws}).loc["x"]
    assert abs(row["mean"] - truth) < 4 * row["mc_error"] < 0.25 * row["sd"]


def dense_posterior(y, covariance, V_prior, W_prior):
    """The posterior means of V and W on a grid, from the covariance matrix of all of y."""
    V, W = (X.ravel() for X in np.meshgrid(*[np.geomspace(0.01, 60, 60)] * 2))
    seen = ~np.isnan(y)
    Q = covariance(V[:, None, None], W[:, None, None])[:, seen][:, :, seen]
    log = -(np.linalg.slogdet(Q)[1] + np.linalg.solve(Q, y[seen]) @ y[seen]) / 2
    for X, (shape, rate) in [(V, V_prior), (W, W_prior)]:
        log += stats.invgamma.logpdf(X, shape, scale=rate) + np.log(X)
    return np.average([V, W], 1, np.exp(log - log.max()))


def test_local_level_with_gaps_matches_a_grid():
    y = np.array([np.nan, 1, 3, 2, np.nan, np.nan, 6, 4, 7, 5, np.nan, 9])
    t = np.arange(1, 13)
    V, W = dense_posterior(
        y, lambda V, W: 9 + W * np.minimum.outer(t, t) + V * np.eye(12), **PRIORS
    )
    run = dlm.gibbs(LEVEL, y, dlm.Prior(0, 9), **PRIORS, draws=3000, chains=2, seed=1)
    assert_mean(run.traces["V"], V)
    assert_mean(run.traces["W[state]"], W)
    assert (run.summary()["r_hat"] < 1.02).all()


def test_a_zero_sum_block_has_one_unknown():
    y, t = np.array([3.0, -1, -2, 5, -3, 0, 2, 1, -4]), np.arange(1, 10)
    seasons = np.where((t[:, None] - t) % 3, -0.5, 1) * np.minimum.outer(t, t)
    V, W = dense_posterior(y, lambda V, W: W * seasons + V * np.eye(9), **PRIORS)
    model = dlm.seasonal(3, W=1) + dlm.noise(1)
    run = dlm.gibbs(model, y, dlm.Prior(0, 0), **PRIORS, draws=4000, states=True, seed=1)
    assert_mean(run.V, V)
    assert_mean(run.W[:, 0], W)
    assert len(run.traces) == 2 and abs(run.states.sum(-1)).max() < 1e-9


def test_zeros_stay_zero_and_unnamed_variances_are_held():
    model = dlm.polynomial(3, W=[0, 1, 2]) + dlm.noise(0)
    run = dlm.gibbs(model, [1, 3, 4, 8, 9], V_prior=(2, 1), W_prior={(0, 1): (2, 1)}, draws=20)
    assert not run.V.any() and not run.W[:, 0].any()
    assert np.ptp(run.W[:, 1]) > 0 and np.allclose(run.W[:, 2], 2)


def test_inverse_wishart_W_is_conjugate_when_the_states_are_seen():
    y, scale = np.array([[1.0, 2], [3, 3], [2, 1], [5, 6]]), np.array([[2, 0.5], [0.5, 1]])
    model, steps = dlm.DLM(np.eye(2), np.eye(2), V=0, W=1), np.diff(y, axis=0)
    run = dlm.gibbs(model, y, V_prior=None, W_prior=InverseWishart(8, scale), draws=2000, seed=1)
    for i, j in [(0, 0), (0, 1), (1, 1)]:
        assert_mean(run.W_matrix[:, i, j], (scale + steps.T @ steps)[i, j] / (8 + 3 - 3))


def test_inverse_wishart_V_with_partly_missing_rows():
    y = np.array([[1.0, 2], [-2, -3], [3, np.nan], [np.nan, np.nan], [np.nan, 0.5]])
    V = stats.invwishart(7, 4 * np.eye(2)).rvs(100_000, random_state=1)
    log = sum(-(np.log(np.linalg.det(V)) + np.linalg.solve(V, row) @ row) / 2 for row in y[:2])
    log += stats.norm.logpdf(3, 0, V[:, 0, 0] ** 0.5) + stats.norm.logpdf(0.5, 0, V[:, 1, 1] ** 0.5)
    model, known = dlm.DLM(np.eye(2), np.eye(2), V=1), dlm.Prior(0, 0)
    run = dlm.gibbs(model, y, known, V_prior=InverseWishart(7, 4), W_prior=None, draws=2000, seed=1)
    for i, j in [(0, 0), (0, 1), (1, 1)]:
        assert_mean(run.V[:, i, j], np.average(V[:, i, j], weights=np.exp(log)))


def test_student_t_scale_and_weights_match_quadrature():
    y, precision = np.array([0.3, -1, 0.8, 9, -0.4, 1.2]), np.linspace(0.001, 1.5, 3000)[:, None]
    density = stats.t.pdf(y, 3, scale=precision**-0.5).prod(1)
    options = dict(V_prior=FlatPrecision(1.5), W_prior=None, V_dof=3, draws=3000, seed=1)
    run = dlm.gibbs(dlm.DLM(F=1, G=1, V=1), y, dlm.Prior(0, 0), **options)
    assert_mean(1 / run.V, np.average(precision[:, 0], weights=density))
    assert run.V_weights == pytest.approx(np.average(4 / (3 + precision * y**2), 0, density), 0.1)


def test_a_menu_of_tails_matches_quadrature():
    y, menu = np.array([0.3, 2.5, -1, 0.1]), np.array([[1], [30]])
    p = stats.beta.ppf((np.arange(2000) + 0.5) / 2000, 0.5, 0.5)[:, None, None]
    joint = np.hstack([p, 1 - p]) * stats.t.pdf(y, menu)
    given_p = (joint * (menu + 1) / (menu + y**2)).sum(1) / joint.sum(1)
    options = dict(V_prior=None, W_prior=None, V_dof=[1, 30], draws=4000, seed=1)
    run = dlm.gibbs(dlm.DLM(F=1, G=1, V=1), y, dlm.Prior(0, 0), **options)
    assert run.V_weights == pytest.approx(np.average(given_p, 0, joint.sum(1).prod(1)), abs=0.05)


def test_a_spike_and_a_jump_are_told_apart():
    y = np.random.default_rng(1).normal(size=50) + 12 * (np.arange(50) >= 35)
    y[15] += 12
    run = dlm.gibbs(LEVEL, y, V_prior=(2, 2), W_prior=(2, 0.2), V_dof=3, W_dof=3, seed=1)
    assert np.flatnonzero(run.V_weights < 0.15).tolist() == [15]
    assert np.flatnonzero(run.W_weights < 0.15).tolist() == [35]


def test_an_interrupt_keeps_the_draws_so_far(monkeypatch):
    options = dict(**PRIORS, draws=50, burn=10, thin=2, chains=2, states=True, seed=1)
    whole = dlm.gibbs(LEVEL, [1, 2, 4], **options)

    def impatient(steps, label):
        yield from range(30)
        raise KeyboardInterrupt

    monkeypatch.setattr(importlib.import_module(dlm.gibbs.__module__), "progress", impatient)
    with pytest.warns(UserWarning, match="keeping 10 of 50"):
        part = dlm.gibbs(LEVEL, [1, 2, 4], **options)
    assert np.array_equal(part.traces["V"], whole.traces["V"][:, :10])
    assert part.states.shape == (3, 20, 1)
    assert list(dlm.table(part).index) == ["W[state]", "V"]
    assert dlm.plot(part, series=1).axes[0].get_ylabel() == "V"


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (dlm.polynomial(1, discount=0.9), {}, "no discount"),
        (dlm.DLM(1, 1, 1, dlm.each([1, 2])), {}, "not each"),
        (dlm.polynomial(2, W=[[2, 1], [1, 2]]), {}, "has correlations"),
        (dlm.seasonal(3, W=1), {"W_prior": {0: (1, 1)}}, "separates errors"),
        (dlm.polynomial(4, W=1), {}, "do not determine"),
        (dlm.arma([0.5], variance=1), {}, "Give gibbs a prior"),
        (LEVEL, {"V_prior": (0, 1)}, "V_prior is"),
        (LEVEL, {"W_prior": {"slope": (1, 1)}}, "has the key"),
        (LEVEL, {"W_prior": InverseWishart(0, 1)}, "df above"),
        (LEVEL, {"V_dof": -1}, "V_dof is"),
    ],
)
def test_refusals(model, changes, message):
    with pytest.raises(ValueError, match=message):
        dlm.gibbs(model, [1, 2, 4], **PRIORS | changes)


def test_a_variance_that_nothing_limits_is_refused():
    with pytest.raises(ValueError, match="neither y nor W_prior"):
        dlm.gibbs(LEVEL, [3], V_prior=(2, 1), W_prior=(0.001, 0.001), seed=1)


def test_held_variances_leave_no_trace_to_plot():
    with pytest.raises(ValueError, match="held fixed"):
        dlm.plot(dlm.gibbs(LEVEL, [1, 2], V_prior=None, W_prior=None, draws=5, burn=0))


def test_summarise_takes_a_frame_and_asks_a_bare_array_for_names():
    chains = {"a": [1, 3, 2, 6], "b": [0, 1, 1, 0]}
    assert summarise(pd.DataFrame(chains))["mean"].to_dict() == {"a": 3, "b": 0.5}
    with pytest.raises(ValueError, match="must name its chains"):
        summarise(np.ones((2, 10)))


@pytest.mark.parametrize("rho", [-0.3, 0, 0.9])
def test_effective_size_of_an_autoregression(rho):
    x = signal.lfilter([1], [1, -rho], np.random.default_rng(1).normal(size=(4, 50_000)))
    assert effective_size(x) == pytest.approx(x.size * (1 - rho) / (1 + rho), rel=0.08)


def test_chains_that_disagree_or_drift():
    noise = np.random.default_rng(1).normal(size=(2, 20_000))
    apart, drifting = noise + np.array([[-1], [1]]), noise[0] + np.repeat([-1, 1], 10_000)
    assert r_hat(apart) == pytest.approx(np.sqrt(1 + 4 / 3), rel=0.02)
    assert r_hat(drifting) == pytest.approx(np.sqrt(1 + 2), rel=0.02)
    assert effective_size(apart) < 3
