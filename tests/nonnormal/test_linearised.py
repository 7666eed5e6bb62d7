import numpy as np
import pytest
from oracles import recursions
from scipy import stats

import dlm_teach as dlm
from dlm_teach.nonnormal import grid_filter, linearised_filter

Y = np.array([3.1, 4.0, np.nan, np.nan, 7.2, 6.9, 9.4])
G = np.array([[1, 1], [0, 0.9]])


def test_linear_functions_give_the_printed_recursions():
    model = dlm.DLM(F=[0, 0], G=np.eye(2), discount=0.9)
    prior = dlm.Prior(m=[2, 1], C=[4, 1], n=3, S=2)
    fit = linearised_filter(model, Y, prior, mean=lambda s: s[0], evolution=lambda s: G @ s)
    ahead, longer = dlm.forecast(fit, 3), np.r_[Y, [np.nan] * 3]
    discounts = [(slice(2), 0.9)]
    true = recursions(longer, [1, 0], G, None, 0 * G, [2, 1], np.diag([4, 1]), discounts, 3, 2)
    for name in "aRfQmCS":
        ours = np.concatenate([getattr(fit, name), getattr(ahead, name)])
        assert np.allclose(ours, getattr(true, name), rtol=1e-8)
    assert list(ahead.index) == [8, 9, 10]
    assert np.allclose(dlm.forecast(dlm.forecast(fit, 1), 2).Q, ahead.Q[1:])


@pytest.mark.parametrize("t", [0, 1])
def test_with_no_functions_it_is_the_filter_with_all_its_options(t):
    noise = dlm.noise(discount=0.9, k=lambda f: 1 + f**2 / 10)
    model = dlm.polynomial(2, discount=0.9) + dlm.regression(np.cos(range(7)), W=0.1) + noise
    prior, y = dlm.Prior(m=[2, 1, 0], C=2, n=3, S=2, t=t), np.r_[np.nan, Y[1:]]
    fit, true = linearised_filter(model, y, prior), dlm.filter(model, y, prior)
    assert fit.loglik == pytest.approx(true.loglik)
    assert np.allclose(fit.state("level").interval(), true.state("level").interval())
    ahead = dlm.forecast(fit, 2, [1, 2])
    assert np.allclose(ahead.interval(), dlm.forecast(true, 2, [1, 2]).interval())


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
def test_numerical_slopes_match_supplied_ones_in_any_units(unit):
    model = dlm.DLM(F=[1, 0], G=np.eye(2), V=unit**2, W=[0.1 * unit**2, 0])
    arguments = dict(
        prior=dlm.Prior(m=[2 * unit, 0], C=[unit**2, 0.1]),
        evolution=lambda s, x: [np.exp(s[1]) * s[0] + x, s[1]],
        inputs=unit * np.arange(7) / 5,
    )
    fit = linearised_filter(model, unit * Y, **arguments)
    true = linearised_filter(
        model,
        unit * Y,
        evolution_jacobian=lambda s, x: [[np.exp(s[1]), np.exp(s[1]) * s[0]], [0, 1]],
        **arguments,
    )
    assert np.allclose(fit.m, true.m, 1e-7, 0) and np.allclose(fit.C, true.C, 1e-7, 0)
    with pytest.raises(ValueError, match="Give inputs"):
        dlm.forecast(fit, 1)
    next_mean = np.exp(fit.m[-1, 1]) * fit.m[-1, 0] + unit
    assert dlm.forecast(fit, 1, inputs=[unit]).f[0] == pytest.approx(next_mean, 1e-9, 0)


def test_the_gap_to_the_exact_filter_shrinks_with_the_spread():
    gaps = []
    for sd in (0.1, 0.01):
        y = np.exp(sd * np.array([1, -0.5, 0.8]))
        fit = linearised_filter(dlm.DLM(1, 1, sd**2, sd**2), y, dlm.Prior(0, sd**2), mean=np.exp)
        exact = grid_filter(
            y,
            stats.norm(0, sd).pdf,
            grid=sd * np.linspace(-10, 10, 101),
            evolution=lambda new, old, sd=sd: stats.norm.pdf(new, old, sd),
            observation=lambda Y, state, sd=sd: stats.norm.pdf(Y, np.exp(state), sd),
        )
        gaps.append(abs(fit.m - exact.m).max() / sd)
    assert gaps[1] < gaps[0] / 8 < 0.02
    for result in (fit, exact, dlm.forecast(fit, 3)):
        assert len(dlm.table(result)) == 3 and dlm.plot(result).axes


def test_a_prior_too_vague_for_the_update_earns_a_warning():
    with pytest.warns(UserWarning, match="At 1 .* less vague"):
        linearised_filter(dlm.DLM(1, 1, 1e-4), Y, dlm.Prior(0, 1e14), mean=lambda s: s)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"prior": None}, "Give a prior"),
        ({"model": dlm.DLM(1, 1, dlm.each([1, 2]))}, "one model"),
        ({"mean": 3}, "must be a function"),
        ({"mean": np.exp, "inputs": np.ones((7, 1))}, r"called as mean\(θ, row of inputs\)"),
        ({"evolution": lambda s, x: s + x}, r"called as evolution\(θ\)"),
        ({"mean": lambda s: None}, "return statement"),
        ({"mean": lambda s: s + 1j}, "real numbers"),
        ({"mean_jacobian": np.exp}, "without mean"),
        ({"mean": lambda s: [1, 2]}, "shape"),
        ({"evolution": lambda s: np.nan}, "not finite at 1"),
        ({"model": dlm.DLM(1, 1, 0), "mean": lambda s: 1}, "Q is 0 at 1"),
    ],
)
def test_bad_input_is_refused(changes, words):
    with pytest.raises(ValueError, match=words):
        linearised_filter(**dict(model=dlm.DLM(1, 1, 1), y=Y, prior=dlm.Prior(0, 1)) | changes)
