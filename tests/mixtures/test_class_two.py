import itertools

import numpy as np
import pytest
from scipy import stats

import dlm_teach as dlm
from dlm_teach.mixtures import Regime, average, switching

G = np.array([[1.0, 1], [0, 1]])
REGIMES = [
    Regime("calm", 0.8),
    Regime("outlier", 0.15, V_times=30),
    Regime("jump", 0.05, h=[2, 0], W=np.diag([20.0, 1])),
]
MARKOV = np.array([[0.9, 0.05, 0.05], [0.3, 0.7, 0], [0.5, 0.2, 0.3]])
Y = np.array([[1.0, 2], [7, np.nan], [np.nan, np.nan], [9, 12]])


def all_paths(y, F, V, transitions, n0=None):
    """Each path's probability and state means, from the joint normal or t of all of y."""
    T, seen, prior = len(y), ~np.isnan(y.ravel()), np.array([0.8, 0.15, 0.05])
    P = np.tile(prior, (3, 1)) if transitions is None else transitions
    power = np.linalg.matrix_power
    reach = np.block([[power(G, t - s) * (s <= t) for s in range(T + 1)] for t in range(1, T + 1)])
    X, paths, rows = np.kron(np.eye(T), F.T), list(itertools.product(range(3), repeat=T)), []
    for path in paths:
        jumps = np.array(path) == 2
        mean = reach @ np.append([0, 1], np.outer(jumps, [2, 0]))
        cov = reach * np.append([4, 1], np.outer(jumps, [20, 1]) + [0.5, 0.1]) @ reach.T
        Q = X @ cov @ X.T + np.kron(np.diag(np.where(np.array(path) == 1, 30, 1)), V)
        e, known = (y.ravel() - X @ mean)[seen], Q[np.ix_(seen, seen)]
        law = stats.multivariate_t(shape=known, df=n0 or np.inf)
        weight = (prior @ P)[path[0]] * P[path[:-1], path[1:]].prod() * law.pdf(e)
        gain = cov @ X[seen].T @ np.linalg.inv(known)
        scale = (n0 + e @ np.linalg.solve(known, e)) / (n0 + len(e)) if n0 else 1
        rows.append((weight, mean + gain @ e, scale * np.diag(cov - gain @ X[seen] @ cov)))
    return np.array(paths), *map(np.array, zip(*rows, strict=True))


@pytest.mark.parametrize("transitions", [None, MARKOV])
@pytest.mark.parametrize("case", ["known", "learned", "vector"])
@pytest.mark.parametrize(("T", "memory"), [(2, 1), (4, 3)])
def test_enough_memory_is_the_enumeration_of_all_paths(T, memory, case, transitions):
    F, V = np.eye(2)[:, :1], np.eye(1)
    if case == "vector":
        F, V = np.array([[1.0, 1], [0, 2]]), np.array([[1, 0.5], [0.5, 2]])
    y, n0 = Y[:T, : len(V)], 5 if case == "learned" else None
    model, prior = dlm.DLM(F, G, V, [0.5, 0.1]), dlm.Prior([0, 1], [4, 1])
    if n0:  # a W in the data's units is not conjugate, so the jump is made impossible
        model, prior = dlm.DLM(F, G, W_ratio=[0.5, 0.1]), dlm.Prior([0, 1], [4, 1], n=n0, S=1)
        stay = np.full(3, 0.8) if transitions is None else transitions[:, 0]
        transitions = np.c_[stay, 1 - stay, np.zeros(3)]
    fit = switching(model, y, prior, regimes=REGIMES, transitions=transitions, memory=memory)
    paths, weights, means, scales = all_paths(y, F, V, transitions, n0)
    p = weights / weights.sum()
    assert fit.loglik == pytest.approx(np.log(weights.sum()))
    assert np.allclose(fit.p[-1], np.bincount(paths[:, -1], p))
    assert np.allclose(fit.second_look[-2], np.bincount(paths[:, -2], p))
    dof = fit.n[-1]
    for law, i in [(fit.state("state 1"), -2), (fit.second_look_at(0), -4)]:
        truth = p @ stats.t.pdf(5, dof, means[:, i], scales[:, i] ** 0.5)
        assert law.pdf(5)[-1] == pytest.approx(truth)


def test_a_forecast_is_the_mixture_over_the_paths_ahead():
    model, prior = dlm.DLM([1, 0], G, 1, [0.5, 0.1]), dlm.Prior([0, 1], [4, 1])
    fit = switching(model, [3.0], prior, regimes=REGIMES, transitions=MARKOV)
    y = np.array([[3], [np.nan], [np.nan], [np.nan]])
    paths, weights, means, scales = all_paths(y, np.eye(2)[:, :1], np.eye(1), MARKOV)
    sd = np.sqrt(scales[:, -2] + np.where(paths[:, -1] == 1, 30, 1))
    lower = dlm.forecast(fit, 3).at(4).quantile(0.05)
    assert weights @ stats.norm.cdf(lower, means[:, -2], sd) / weights.sum() == pytest.approx(0.05)
    exact = switching(model, [3.0] + [None] * 8, prior, regimes=REGIMES, transitions=MARKOV)
    assert np.allclose(dlm.forecast(fit, 8).variance, exact.predictive.variance[1:])


@pytest.mark.parametrize("memory", [0, 1, 2])
def test_identical_regimes_are_the_plain_filter(memory):
    y = dlm.datasets.load("cp6")["sales"].astype(float)
    y.iloc[[5, 20, 21, 22]] = np.nan
    model = dlm.polynomial(2, discount=0.9) + dlm.fourier(12, [1], W=0.1)
    model += dlm.noise(discount=0.95, k=lambda f: f / 800)
    prior, twins = dlm.Prior([600, 10, 0, 0], 100, n=3, S=50, t=1), [Regime(x, 0.5) for x in "ab"]
    fit, plain = (
        switching(model, y, prior, regimes=twins, memory=memory),
        dlm.filter(model, y, prior),
    )
    for name in ("m", "C", "n", "S", "f", "loglik"):
        assert np.allclose(getattr(fit, name), getattr(plain, name))
    assert np.allclose(dlm.forecast(fit, 6).interval(), dlm.forecast(plain, 6).interval())
    for which in (None, "seasonal"):
        assert np.allclose(fit.component(which).interval(), plain.component(which).interval())


def test_components_of_a_vector_are_those_of_the_plain_filter():
    model, prior = dlm.DLM([[1, 1], [0, 2]], G, np.eye(2), 1), dlm.Prior(0, 1)
    fit = switching(model, Y, prior, regimes=[Regime(1, 0.5), Regime(2, 0.5)])
    plain = dlm.filter(model, Y, prior)
    assert np.allclose(fit.component().interval(), plain.component().interval())
    assert np.allclose(dlm.forecast(fit, 2).f, dlm.forecast(plain, 2).f)
    assert "regimes 1, 2" in repr(fit)


def test_what_a_switching_fit_cannot_do_is_explained():
    fit = switching(dlm.DLM([1, 0], G, 1), [1, 2], dlm.Prior(0, 1), regimes=REGIMES)
    with pytest.raises(ValueError, match="second_look_at"):
        dlm.smooth(fit)
    with pytest.raises(ValueError, match="no interventions"):
        dlm.forecast(fit, 1, interventions={3: dlm.shift(0, 1)})


def test_regimes_that_never_switch_are_class_one():
    y, prior = dlm.datasets.load("nile")["flow"], dlm.Prior(1000, 1e5)
    regimes = [Regime("still", 0.3), Regime("drifting", 0.7, W=1500)]
    two = switching(dlm.DLM(1, 1, 15000), y, prior, regimes=regimes, transitions=np.eye(2))
    one = average(dlm.filter(dlm.DLM(1, 1, 15000, dlm.each([0, 1500])), y, prior), [0.3, 0.7])
    assert np.allclose(two.p, one.p) and np.allclose(two.interval(), one.interval())


def test_cp6_matches_a_separate_calculation():
    regimes = [
        Regime("standard", 0.85, discounts=[0.9, 0.9]),
        Regime("outlier", 0.07, discounts=[0.9, 0.9], V_times=100),
        Regime("level", 0.05, discounts=[0.01, 0.9]),
        Regime("growth", 0.03, discounts=[0.9, 0.01]),
    ]
    y, prior = dlm.datasets.load("cp6")["sales"], dlm.Prior([600, 10], [1e4, 25], n=10, S=144)
    fit = switching(dlm.polynomial(2), y, prior, regimes=regimes)
    assert fit.loglik == pytest.approx(-308.23849, abs=1e-5)
    assert np.allclose(fit.p[-1], [0.96366976, 0.013583192, 0.011213746, 0.0115333])
    assert np.allclose(fit.second_look[36], [0.0014399003, 0.022277756, 0.96837567, 0.0079066699])
    assert np.allclose(fit.last.S, [170.48503, 169.90658, 170.10138, 170.23206])
    assert dlm.plot(fit).axes and "p[outlier]" in dlm.table(fit)
    assert (
        dlm.plot(fit.state("level").at("1955-12")).axes
        and len(dlm.table(dlm.forecast(fit, 3))) == 3
    )


@pytest.mark.parametrize("learned", [False, True])
def test_a_million_standard_deviations_and_a_gap_leave_probabilities(learned):
    model = dlm.DLM([1, 0], G, None if learned else 1, discount=0.9)
    prior = dlm.Prior(0, 1, n=9, S=1) if learned else dlm.Prior(0, 1)
    fit = switching(model, [0, 1, 1e6, 0, None, 1, 2], prior, regimes=REGIMES, transitions=MARKOV)
    assert np.allclose(fit.p.sum(1), 1, rtol=0, atol=1e-12) and np.isfinite(fit.loglik)
    assert np.isfinite(fit.C).all() and np.allclose(fit.p[4], fit.p[3] @ MARKOV)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prior": None}, "proper prior"),
        ({"model": dlm.DLM([1, 0], G, dlm.each([1, 2]))}, "one model at a time"),
        ({"model": dlm.DLM([1, 0], G, 0), "prior": dlm.Prior(0, 0)}, "not positive at 1"),
        ({"regimes": REGIMES[:2]}, "sum to 1"),
        ({"regimes": [Regime("a", 1, W=[1, 2, 3])]}, "W of 'a'"),
        ({"regimes": [Regime("a", 1, discounts=[0, 1])]}, "discounts of 'a'"),
        ({"transitions": MARKOV.T}, "in each row"),
        ({"transitions": MARKOV, "memory": 0}, "memory"),
        ({"memory": 30}, "branches"),
    ],
)
def test_bad_input_is_explained(options, words):
    usual = dict(model=dlm.DLM([1, 0], G, 1), y=[1, 2], prior=dlm.Prior(0, 1), regimes=REGIMES)
    with pytest.raises(ValueError, match=words):
        switching(**(usual | options))


def test_a_prior_vague_enough_to_lose_digits_earns_a_warning():
    with pytest.warns(UserWarning, match="At 1 .* less vague"):
        switching(dlm.DLM([1, 0], G, 1), [1, 2, 4], dlm.Prior(0, 1e12), regimes=REGIMES)


def test_bolstads_models_match_a_separate_calculation():
    transient = dlm.DLM([1, 0, 1], [[1, 1, 0], [0, 1, 0], [0, 0, 0]], V=1)
    kinds = zip([0.9, 0.08, 0.01, 0.01], [0, [0, 0, 100], [100, 0, 0], [0, 1, 0]], strict=True)
    regimes = [Regime(str(W), p, W=W) for p, W in kinds]
    y = dlm.datasets.load("sim_harrison_stevens")["y"]
    fit = switching(transient, y, dlm.Prior(0, 99), regimes=regimes)
    assert fit.loglik == pytest.approx(-111.0416573)
    assert np.allclose(np.diag(fit.C[-1]), [0.3629901275, 0.03815262979, 0.02297415882])

    decay = dlm.DLM([1, 0], [[0.55, 0.45], [0, 1]], V=400)
    regimes = [Regime("decay", 0.9), Regime("pulse", 0.1, h=[200, 0], W=[3600, 0])]
    y = dlm.datasets.load("sim_pulsatile")["y"]
    fit = switching(decay, y, dlm.Prior([100, 30], [3600, 0]), regimes=regimes, memory=0)
    assert fit.loglik == pytest.approx(-486.1449887) and np.allclose(fit.m[-1], [105.2226864, 30])
