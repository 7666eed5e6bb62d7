import numpy as np
import pytest
from oracles import joint_normal
from scipy import integrate, optimize, stats

import dlm_teach as dlm
from dlm_teach.mixtures import Mixture, average, collapse

Y = np.array([1.0, 3, np.nan, 2, 7])


def test_probabilities_are_prior_times_the_joint_density():
    Ws, prior, one = [0.0, 1.0, 9.0], np.array([0.5, 0.3, 0.2]), np.eye(1)
    mixed = average(dlm.filter(dlm.DLM(1, 1, 1, dlm.each(Ws)), Y, dlm.Prior(0, 1)), prior)
    truths = [joint_normal(np.c_[Y], one, one, one, W * one, np.zeros(1), one) for W in Ws]
    joint = prior * np.exp([truth.loglik for truth in truths])
    assert np.allclose(mixed.p[-1], joint / joint.sum())
    assert mixed.loglik == pytest.approx(np.log(joint.sum()))
    assert np.nansum(np.log(mixed.predictive.pdf(Y))) == pytest.approx(mixed.loglik)
    level = mixed.p[-1] @ [truth.m[-1, 0] for truth in truths]
    assert np.allclose([mixed.state(0).mean[-1], *dlm.forecast(mixed, 2).f], level)
    assert dlm.plot(mixed).axes and dlm.table(mixed).shape == (5, 6)


def test_the_smoothed_past_is_the_mixture_of_the_joint_normals():
    mixed = average(dlm.filter(dlm.DLM(1, 1, 1, dlm.each([0.5, 9])), Y, dlm.Prior(0, 1)))
    seen, times, weights, means = ~np.isnan(Y), np.arange(1, 6), [], []
    for W in (0.5, 9):
        levels = 1 + W * np.minimum.outer(times, times)
        Q = (levels + np.eye(5))[np.ix_(seen, seen)]
        weights.append(stats.multivariate_normal(cov=Q).pdf(Y[seen]))
        means.append(levels[:, seen] @ np.linalg.solve(Q, Y[seen]))
    past, truth = dlm.smooth(mixed), np.average(means, 0, weights)
    assert np.allclose([past.state().mean, dlm.table(past)["mean"]], truth)
    assert np.allclose(past.state().cdf(past.interval(0.8)[0]), 0.1) and dlm.plot(past).axes


def test_a_forecast_hands_x_and_plans_to_the_models():
    level = dlm.polynomial(1, W=1) + dlm.noise(1)
    fits = [dlm.filter(level, Y), dlm.filter(level + dlm.regression([1, 0, 2, 5, 3]), Y)]
    mixed, plan = average(fits), {7: dlm.shift(10, 0, component="trend")}
    own = [dlm.forecast(fits[0], 2).f, dlm.forecast(fits[1], 2, [1, 2]).f]
    ahead = dlm.forecast(mixed, 2, [1, 2], interventions=plan)
    assert np.allclose(ahead.f, mixed.p[-1] @ own + [0, 10]) and dlm.plot(ahead).axes
    with pytest.raises(ValueError, match="would add models"):
        dlm.forecast(average(fits[:1] * 2), 1, interventions={6: dlm.shift(0, dlm.each([1, 2]))})


def test_models_of_different_sizes_are_judged_on_the_same_times():
    fits = [dlm.filter(dlm.polynomial(order, W=1) + dlm.noise(1), Y) for order in (1, 2)]
    mixed = average(fits)
    odds = np.exp(fits[0].log_densities[3:].sum() - fits[1].log_densities[3:].sum())
    assert np.allclose(mixed.p[:3], 0.5) and mixed.p[-1, 0] / mixed.p[-1, 1] == pytest.approx(odds)
    assert np.isnan(mixed.interval()[0][:2]).all() and np.isfinite(mixed.interval()[0][2:]).all()


def test_a_wild_value_leaves_probabilities():
    mixed = average(dlm.filter(dlm.DLM(1, 1, dlm.each([1, 2, 2])), [0, 1e6, 0], dlm.Prior(0, 1)))
    assert np.allclose(mixed.p[-1], [0, 0.5, 0.5]) and np.isfinite(mixed.loglik)


@pytest.mark.parametrize("dof", [5, np.inf])
def test_a_mixtures_summaries_agree_with_integration(dof):
    law = Mixture([0.7, 0.3, 0], [0, 6, 1e9], [1, 4, 1], dof)
    assert law.pdf(2) == pytest.approx(0.7 * stats.t.pdf(2, dof) + 0.3 * stats.t.pdf(2, dof, 6, 2))
    spread = integrate.quad(lambda x: (x - law.mean) ** 2 * law.pdf(x), -np.inf, np.inf)[0]
    assert law.variance == pytest.approx(spread)
    for p in (0.01, 0.7, 0.95):
        assert integrate.quad(law.pdf, -np.inf, law.quantile(p))[0] == pytest.approx(p)
    assert Mixture([0.5, 0.5], 3, 4, dof).quantile(0.9) == pytest.approx(
        stats.t.ppf(0.9, dof, 3, 2)
    )


def test_the_collapse_minimises_the_divergence():
    law, x = Mixture([0.7, 0.3], [0, 6], [1, 4]), np.linspace(-15, 30, 2000)
    density = law.pdf(x)
    best = optimize.minimize(lambda p: -density @ stats.norm.logpdf(x, *p), [1, 2], tol=1e-9).x
    m, C = collapse([7, 3], [[0], [6]], [[[1]], [[4]]])
    assert np.allclose([m[0], C[0, 0] ** 0.5], best, atol=1e-5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda fit: average(fit), "only one model"),
        (lambda fit: average([fit, fit], [0.5, 0.6]), "sum to 1"),
        (lambda fit: average([fit, dlm.filter(fit.model, Y + 1)]), "different series"),
        (lambda fit: average(dlm.filter(fit.model, dlm.each([Y, Y + 1]))), "different series"),
        (lambda fit: average([fit, fit]).predictive.at(9), "not one of the times"),
        (lambda fit: average([fit, fit]).predictive.pdf([0, 1]), "pick a single time"),
        (lambda fit: Mixture([0.5, 0.5], [0, 1, 2], 1), "every component"),
        (lambda fit: Mixture([0.5, 0.5], [0, 1], 1, dofs=-1), "negative"),
        (lambda fit: Mixture([0.5, 0.5], [0, 1], 1, index=[1, 2]), "a row of components"),
        (lambda fit: Mixture([[0.5, 0.5]], [0, 1], 1, index=[1]).at(2), "not one of the times"),
        (lambda fit: collapse([1, 1], [0, 1], [1, 1]), "even if n is 1"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(ValueError, match=words):
        call(dlm.filter(dlm.DLM(1, 1, 1, 1), Y))
