import numpy as np
import pytest
from oracles import assert_moments, exact, recursions

import dlm_teach as dlm

T = 30
rng = np.random.default_rng(3)
WAVE = np.sin(np.arange(T)) + 0.1 * np.arange(T) + 1e-3 * rng.normal(size=T)
ENDS_MISSING = np.where((np.arange(T) < 4) | (np.arange(T) > 25), np.nan, WAVE)
MIXED_UNITS = rng.normal(size=(T, 2)) * [1e6, 1e-6]
HARD = {
    "vague prior, 13 states": (
        dlm.polynomial(2, W=1e-8) + dlm.fourier(12, W=1e-9),
        WAVE,
        1e-6,
        1e7,
    ),
    "W = 0": (dlm.polynomial(3), WAVE, 1e-6, 1e7),
    "mixed units": (dlm.regression(MIXED_UNITS, W=[1e-14, 1e8]), WAVE, 1.0, 1e7),
    "singular R": (dlm.polynomial(2, W=[1, 0]), WAVE, 1.0, np.diag([1e7, 0])),
    "singular G": (
        dlm.DLM([1, 1, 0], [[1, 0, 0], [0, 0, 1], [0, 0, 0]], W=[1, 1, 0]),
        WAVE,
        1e-6,
        1e7,
    ),
    "gaps at both ends": (dlm.polynomial(2, W=1e-7), ENDS_MISSING, 1e-6, 1e7),
    "one observation": (dlm.polynomial(2, W=1), WAVE[:1], 1e-6, 1e7),
}


@pytest.mark.parametrize("case", HARD)
@pytest.mark.parametrize("learned", [False, True])
def test_the_default_keeps_eight_digits(case, learned):
    model, y, V, C0 = HARD[case]
    m0, C0, guess = np.zeros(model.size), C0 * np.eye(model.size), dict(n=2, S=V) if learned else {}
    fit = dlm.filter(model if learned else model + dlm.noise(V), y, dlm.Prior(m0, C0, **guess))
    truth = recursions(y, model.F, model.G, None if learned else V, model.W, m0, C0, **guess)
    past = dlm.smooth(fit)
    assert_moments(fit.m, fit.C, truth.m, truth.C)
    assert_moments(past.m, past.C, truth.past_m, truth.past_C)


def test_discounted_zero_sum_effects_keep_eight_digits():
    model = dlm.polynomial(2, discount=0.9) + dlm.seasonal(4, discount=0.95) + dlm.noise(1e-6)
    fit = dlm.filter(model, ENDS_MISSING, dlm.Prior(0, 2.0**23))
    C0 = exact(np.eye(6) * 2.0**23)
    C0[2:, 2:] -= 2.0**21
    blocks = [(slice(0, 2), 0.9), (slice(2, 6), 0.95)]
    truth = recursions(ENDS_MISSING, model.F, model.G, 1e-6, model.W, np.zeros(6), C0, blocks)
    past = dlm.smooth(fit)
    assert_moments(fit.m, fit.C, truth.m, truth.C)
    assert_moments(past.m, past.C, truth.past_m, truth.past_C)


def test_effects_still_sum_to_zero_after_thousands_of_discounted_steps():
    model = dlm.polynomial(1, discount=0.9) + dlm.seasonal(4, discount=0.9) + dlm.noise(1)
    fit = dlm.filter(model, np.resize([1.0, 5, 2, 0], 3000), dlm.Prior(0, 100))
    assert fit.m[-1] == pytest.approx([2, -2, -1, 3, 0], abs=1e-9)


def test_an_easy_problem_stays_in_the_textbook_form_and_a_hard_one_leaves_it():
    model = dlm.polynomial(2, W=0.1) + dlm.noise(1)
    assert dlm.smooth(dlm.filter(model, WAVE, dlm.Prior(0, 10))).method == "textbook"
    assert dlm.filter(model, WAVE, dlm.Prior(0, 1e9)).method == "square_root"


@pytest.mark.parametrize(
    ("model", "y"),
    [
        (dlm.DLM([[1, 2]], 1, V=0, W=1), [[1, 2], [2, 4]]),
        (dlm.polynomial(2) + dlm.noise(0), [1, 2, 3, 5]),
    ],
)
def test_a_singular_forecast_variance_is_explained(model, y):
    with pytest.raises(ValueError, match="determined exactly"):
        dlm.filter(model, y, dlm.Prior(0, 3))
