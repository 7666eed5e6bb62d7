"""Faults that users meet in other libraries, tried on each method that takes a series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dlm_teach as dlm

COUNTS = [5, 3, 8, 6, 0, 9, 7, 4, 8, 12, 9, 11]
PRIOR, LEVEL = dlm.Prior(5, 4), dlm.polynomial(1, W=1) + dlm.noise(4)
REGIMES = [dlm.mixtures.Regime("calm", 0.9), dlm.mixtures.Regime("wild", 0.1, V_times=50)]
PRIORS = dict(V_prior=(2, 4), W_prior=(2, 1))

# Each returns the estimated level at each time.
METHODS = {
    "filter": lambda y: dlm.filter(LEVEL, y, PRIOR).m,
    "smooth": lambda y: dlm.smooth(dlm.filter(LEVEL, y, PRIOR)).m,
    "monitor": lambda y: dlm.monitor(LEVEL, y, PRIOR).m,
    "switching": lambda y: dlm.mixtures.switching(LEVEL, y, PRIOR, regimes=REGIMES).m,
    "dglm": lambda y: dlm.dglm.filter(dlm.polynomial(1, W=0.1), y, dlm.Prior(1, 1)).m,
    "linearised": lambda y: dlm.nonnormal.linearised_filter(LEVEL, y, PRIOR, mean=np.sum).m,
    "particles": lambda y: dlm.estimation.particle_filter(LEVEL, y, PRIOR, particles=50, seed=1).m,
    "sample_states": lambda y: dlm.sample_states(dlm.filter(LEVEL, y, PRIOR), 3, seed=1),
    "gibbs": lambda y: (
        dlm.gibbs(LEVEL, y, PRIOR, **PRIORS, draws=9, burn=0, states=True, seed=1).states
    ),
}


def read_only(values):
    array = np.array(values, float)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize("method", METHODS)
def test_the_type_of_the_input_does_not_matter(method):
    run, gappy = METHODS[method], [*COUNTS[:3], None, *COUNTS[4:]]
    whole, holed = run(read_only(COUNTS)), run(read_only(gappy))
    dated = pd.Series(COUNTS, pd.period_range("2020-01", periods=12, freq="M"))
    for y in (COUNTS, np.array(COUNTS, np.uint8), dated):
        assert_allclose(run(y), whole)
    for y in (gappy, pd.Series(gappy, dtype="UInt8"), np.ma.masked_equal(COUNTS, 6)):
        assert_allclose(run(y), holed)


@pytest.mark.parametrize("y", [[4], [4] * 20, [None] * 3], ids=["one point", "constant", "gaps"])
@pytest.mark.parametrize("method", METHODS)
def test_a_thin_series_gives_a_finite_answer_or_a_reason(method, y):
    if method == "gibbs" and y[0] is None:
        with pytest.raises(ValueError, match="only gaps"):
            METHODS[method](y)
    else:
        assert np.isfinite(METHODS[method](y)).all()


@pytest.mark.parametrize("method", METHODS)
def test_an_infinite_value_is_refused_and_global_randomness_is_untouched(method):
    with pytest.raises(ValueError, match="infinite"):
        METHODS[method]([1, np.inf])
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    METHODS[method](COUNTS)
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


@pytest.mark.parametrize("method", ["textbook", "square_root"])
def test_looking_ahead_or_back_leaves_the_fit_alone(method):
    model = dlm.polynomial(2, discount=0.9) + dlm.fourier(4, discount=0.95)
    used, fresh = (dlm.filter(model, COUNTS, dlm.Prior(0, 9, 1, 1), method=method) for _ in "12")
    for use in (dlm.smooth, dlm.diagnose, dlm.sample_states, dlm.monitoring.deletion):
        use(used)
    dlm.forecast(used, 5)
    for name in ("a", "R", "f", "Q", "m", "C", "S"):
        assert (getattr(used, name) == getattr(fresh, name)).all()


@pytest.mark.parametrize("seasons", [dlm.seasonal, dlm.fourier])
@pytest.mark.parametrize("T", [9, 10, 11, 12])
def test_seasons_keep_step_through_a_gap_and_into_the_future(seasons, T):
    pattern = np.resize([1.0, 5, 2, 9], T + 6)
    y = np.where(np.arange(T) == 6, np.nan, pattern[:T])
    fit = dlm.filter(dlm.polynomial(1) + seasons(4, discount=0.9) + dlm.noise(1), y)
    assert_allclose(dlm.forecast(fit, 6).f, pattern[T:])


def test_as_many_points_as_states_fix_the_state_only_if_V_is_known():
    assert_allclose(dlm.filter(dlm.polynomial(2) + dlm.noise(1), [1, 3]).m[-1], [3, 2])
    assert np.isnan(dlm.filter(dlm.polynomial(2), [1, 3]).C).all()
