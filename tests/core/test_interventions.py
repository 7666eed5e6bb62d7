"""Each kind of intervention, against conditioning the amended model's joint normal in one go."""

import numpy as np
import pandas as pd
import pytest
from oracles import assert_moments, joint_normal, random_problem

import dlm_teach as dlm

both_forms = pytest.mark.parametrize("method", ["textbook", "square_root"])
T, AT = 5, 2  # AT is the row that is intervened on, whose label is 3
H = np.array([[4.0, 1, 0], [1, 2, -1], [0, -1, 3]])
NEWS = np.array([5.0, -2, 1])


def upper_root(R):
    return np.linalg.cholesky(R[::-1, ::-1])[::-1, ::-1]


def prior_at(p, t):
    y = p["y"].copy()
    y[t:] = np.nan
    truth = joint_normal(**(p | {"y": y}))
    return truth.m[t], truth.C[t, :, t]


def amended(p, kind, scale=1.0):
    """Return an intervention in units of ``scale``, and the model that it amounts to."""
    p = {key: value.copy() for key, value in p.items()} | {"drift": np.zeros((T, 3))}
    a, R = prior_at(p, AT)
    if kind == "ignore":
        p["y"][AT] = np.nan
        return dlm.ignore(), p
    if kind == "shift":
        p["drift"][AT], p["W"][AT] = NEWS, p["W"][AT] + H
        return dlm.shift(NEWS, H * scale), p
    new = np.zeros((3, 3)) if kind == "certain" else H
    K = new if kind == "certain" else upper_root(new) @ np.linalg.inv(upper_root(R))
    p["G"][AT], p["W"][AT], p["drift"][AT] = K @ p["G"][AT], K @ p["W"][AT] @ K.T, NEWS - K @ a
    return dlm.new_prior(NEWS, new * scale), p


def model_of(p):
    return dlm.DLM(*(dlm.over_time(p[key]) for key in "FGVW"))


def marginal(C):
    return np.einsum("titj->tij", C)


@both_forms
@pytest.mark.parametrize("q", [1, 2])
@pytest.mark.parametrize("kind", ["ignore", "shift", "new_prior"])
def test_filter_and_smoother_through_each_kind(kind, q, method):
    p = random_problem(q, 3, q, T, gaps=0.15)
    action, starred = amended(p, kind)
    prior, truth = dlm.Prior(p["m0"], p["C0"]), joint_normal(**starred)
    fit = dlm.filter(model_of(p), p["y"], prior, interventions={3: action}, method=method)
    past = dlm.smooth(fit, method=method)
    assert fit.loglik == pytest.approx(truth.loglik, abs=1e-9)
    assert_moments(past.m, past.C, truth.m, marginal(truth.C))
    assert np.allclose(past.lagged(2), [truth.C[t, :, t + 2] for t in range(T - 2)], atol=1e-9)


@both_forms
@pytest.mark.parametrize("kind", ["shift", "new_prior"])
def test_with_v_learned_variances_are_in_the_datas_units(kind, method):
    p = random_problem(3, 3, 1, T, gaps=0) | {"V": np.ones((T, 1, 1))}
    model = dlm.DLM(dlm.over_time(p["F"]), dlm.over_time(p["G"]), W_ratio=dlm.over_time(p["W"]))
    prior = dlm.Prior(p["m0"], 7 * p["C0"], n=4, S=7)
    action, starred = amended(p, kind, dlm.filter(model, p["y"], prior).S[AT - 1])
    fit = dlm.filter(model, p["y"], prior, interventions={3: action}, method=method)
    past, truth = dlm.smooth(fit, method=method), joint_normal(**starred)
    assert_moments(past.m, past.C / fit.S[-1], truth.m, marginal(truth.C))


@both_forms
def test_a_new_prior_for_one_component(method):
    y, W, C0 = [3.0, 1, 8, 9, 6], np.diag([1, 0.1, 0.5]), np.diag([4.0, 1, 2])
    model = dlm.polynomial(2, W=[1, 0.1]) + dlm.fourier(2, W=0.5) + dlm.noise(1)
    p = dict(y=np.c_[y], F=np.c_[model.F], G=model.G, V=np.eye(1), W=W, m0=np.zeros(3), C0=C0)
    a, R = prior_at(p, AT)
    new_a, new_R = np.append(a[:2], 4), np.pad(R[:2, :2], (0, 1)) + np.diag([0, 0, 9])
    K = upper_root(new_R) @ np.linalg.inv(upper_root(R))
    G, W, drift = np.array([model.G] * T), np.array([W] * T), np.zeros((T, 3))
    G[AT], W[AT], drift[AT] = K @ G[AT], K @ W[AT] @ K.T, new_a - K @ a
    truth = joint_normal(**(p | dict(G=G, W=W, drift=drift)))
    news = {3: dlm.new_prior(4, 9, component="seasonal")}
    fit = dlm.filter(model, y, dlm.Prior(0, C0), interventions=news, method=method)
    past = dlm.smooth(fit, method=method)
    assert_moments(fit.a[AT], fit.R[AT], new_a, new_R)
    assert_moments(past.m, past.C, truth.m, marginal(truth.C))


@both_forms
def test_a_prior_of_certainty_cuts_the_past_off(method):
    p = random_problem(4, 3, 1, T, gaps=0)
    action, starred = amended(p, "certain")
    prior, truth = dlm.Prior(p["m0"], p["C0"]), joint_normal(**starred)
    fit = dlm.filter(model_of(p), p["y"], prior, interventions={3: action}, method=method)
    past = dlm.smooth(fit, method=method)
    assert np.allclose(past.m, truth.m, atol=1e-9)
    assert np.allclose(past.C, marginal(truth.C), atol=1e-9)


@both_forms
def test_a_new_prior_may_open_up_a_state_that_was_known(method):
    """The growth is known to be 1 until time 3, so its new doubt has no link with the past."""
    y, model = np.array([3.0, 1, 8, 9, 6]), dlm.polynomial(2, W=[1, 0]) + dlm.noise(1)
    p = dict(y=np.c_[y], F=np.c_[model.F], G=model.G, V=np.eye(1), W=np.diag([1.0, 0]))
    p |= dict(m0=np.array([0.0, 1]), C0=np.diag([4.0, 0]))
    a, R = prior_at(p, AT)
    K = np.diag([np.sqrt(5 / R[0, 0]), 0])
    G, W, drift = np.array([p["G"]] * T), np.array([p["W"]] * T), np.zeros((T, 2))
    G[AT], W[AT], drift[AT] = K @ G[AT], K @ W[AT] @ K.T + np.diag([0, 2]), [7, 0] - K @ a
    truth = joint_normal(**(p | dict(G=G, W=W, drift=drift)))
    news = {3: dlm.new_prior([7, 0], [5, 2])}
    fit = dlm.filter(model, y, dlm.Prior(p["m0"], p["C0"]), interventions=news, method=method)
    past = dlm.smooth(fit, method=method)
    assert np.allclose(past.m, truth.m, atol=1e-9)
    assert np.allclose(past.C, marginal(truth.C), atol=1e-9)


@both_forms
def test_a_shift_of_zero_sum_effects_whose_r_is_singular(method):
    y, centre = np.array([3.0, 1, 8, 9, 6]), np.eye(3) - 1 / 3
    model, drift, W = dlm.seasonal(3) + dlm.noise(1), np.zeros((T, 3)), np.zeros((T, 3, 3))
    drift[AT], W[AT] = [2, -3, 1], 4 * centre
    F = np.c_[model.F]
    truth = joint_normal(np.c_[y], F, model.G, np.eye(1), W, np.zeros(3), centre, drift)
    news = {3: dlm.shift([2, -3, 1], 4)}
    fit = dlm.filter(model, y, dlm.Prior(0, 1), interventions=news, method=method)
    past = dlm.smooth(fit, method=method)
    assert_moments(past.m, past.C, truth.m, marginal(truth.C))


def test_both_forms_smooth_alike_through_new_zero_sum_effects():
    y = [3.0, 1, 8, 9, 6, 2, 7]
    model = dlm.polynomial(1, W=1) + dlm.seasonal(3, W=0.3) + dlm.noise(1)
    news = {3: dlm.new_prior([2, -3, 1], 4, component="seasonal")}
    one, two = (
        dlm.smooth(dlm.filter(model, y, dlm.Prior(0, 5), interventions=news, method=m), method=m)
        for m in ("textbook", "square_root")
    )
    assert_moments(one.m, one.C, two.m, two.C)
    assert np.allclose(two.m[:, 1:].sum(1), 0)


@both_forms
def test_rediscount_is_a_discount_that_changes_for_one_step(method):
    y, prior = [3.0, 1, 8, 9, 6], dlm.Prior(0, 5, n=3, S=2)

    def fitted(delta, beta, **options):
        model = dlm.polynomial(2, discount=delta) + dlm.fourier(2, discount=0.8)
        return dlm.filter(model + dlm.noise(discount=beta), y, prior, method=method, **options)

    now = np.arange(T) == AT
    one = fitted(0.9, 0.95, interventions={3: dlm.rediscount(0.1, component=0, noise=0.5)})
    two = fitted(dlm.over_time(np.where(now, 0.1, 0.9)), dlm.over_time(np.where(now, 0.5, 0.95)))
    assert one.loglik == pytest.approx(two.loglik) and np.allclose(one.n, two.n)
    assert np.allclose(dlm.smooth(one).C, dlm.smooth(two).C)


@both_forms
@pytest.mark.parametrize("kind", ["shift", "new_prior"])
def test_a_planned_intervention_in_a_forecast(kind, method):
    p = random_problem(5, 3, 1, T, gaps=0)
    p["y"][1:] = np.nan
    action, starred = amended(p, kind)
    truth, F = joint_normal(**starred), p["F"][..., 0]
    fit = dlm.filter(model_of(p), p["y"][:1], dlm.Prior(p["m0"], p["C0"]), method=method)
    ahead = dlm.forecast(fit, T - 1, interventions={3: action})
    joint = np.einsum("si,sitj,tj->st", F, truth.C, F) + np.diag(p["V"].ravel())
    assert np.allclose(ahead.f.ravel(), (F * truth.m).sum(1)[1:])
    assert np.allclose(ahead.covariance().reshape(T - 1, T - 1), joint[1:, 1:])


@pytest.mark.parametrize("date", ["1954-12", "1960-01", 12, "1956"])
def test_a_date_that_is_not_in_the_series_is_refused(date):
    y = pd.Series(1.0, pd.period_range("1955-01", "1959-12", freq="M"))
    with pytest.raises(ValueError, match="not one of the times from 1955-01 to 1959-12"):
        dlm.filter(dlm.DLM(1, 1, 1, 1), y, interventions={date: dlm.ignore()})
