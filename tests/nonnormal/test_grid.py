import numpy as np
import pandas as pd
import pytest
from oracles import joint_normal
from scipy import stats

import dlm_teach as dlm
from dlm_teach.nonnormal import grid_filter

NORMAL = dict(
    prior=stats.norm(1, 2).pdf,
    grid=np.linspace(-20, 20, 201),
    evolution=lambda new, old: stats.norm.pdf(new, 0.8 * old, 0.7),
    observation=lambda Y, state: stats.norm.pdf(Y, 2 * state, 1.5),
)


def test_normal_densities_give_the_joint_normal():
    y = np.array([np.nan, 3, -1, np.nan, 4.5, np.nan])
    fit = grid_filter(y, **NORMAL)
    for t in range(1, 7):
        true = joint_normal(y[:t, None], [[2]], [[0.8]], [[2.25]], [[0.49]], [1], [[4]])
        assert np.allclose([fit.m[t - 1], fit.C[t - 1, 0]], [true.m[-1], true.C[-1, :, -1, 0]])
    assert fit.loglik == pytest.approx(true.loglik)


def test_a_constant_rate_with_exposures_on_an_uneven_grid_is_conjugate():
    counts, exposures = [3, 0, 7], [1.0, 0.5, 2.0]
    fit = grid_filter(
        counts,
        stats.gamma(2).pdf,
        grid=np.geomspace(1e-4, 40, 4000),
        observation=lambda Y, rate, exposure: stats.poisson.pmf(Y, rate * exposure),
        inputs=exposures,
    )
    true = stats.gamma(2 + np.cumsum(counts), scale=1 / (1 + np.cumsum(exposures)))
    assert np.allclose(fit.m[:, 0], true.mean()) and np.allclose(fit.C[:, 0, 0], true.var())
    assert np.allclose(fit.interval(0.8), true.interval(0.8), rtol=1e-4)


def test_inputs_reach_the_evolution_afresh_at_each_time():
    changes = dict(
        evolution=lambda new, old, h: stats.norm.pdf(new, old + h, 0.7),
        observation=lambda Y, state, h: stats.norm.pdf(Y, state),
    )
    fit = grid_filter([None, None], **NORMAL | changes, inputs=[3, -5])
    assert np.allclose(fit.m[:, 0], [4, -1])


@pytest.mark.parametrize(
    ("grid", "words"), [(np.linspace(-2, 2, 99), "an end"), (np.linspace(-20, 20, 15), "coarse")]
)
def test_a_poor_grid_earns_a_warning(grid, words):
    with pytest.warns(UserWarning, match=words):
        grid_filter([3, 4], **NORMAL | {"grid": grid})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"grid": [3, 2, 1]}, "rising"),
        ({"prior": stats.norm.logpdf}, "not its log"),
        ({"prior": dlm.Prior(0, 1)}, "must be a function"),
        ({"prior": np.zeros_like}, "zero all over"),
        ({"observation": lambda Y, state: [1, 2]}, "shape"),
        ({"y": pd.Series([1, 1e6], [2001, 2002])}, "At 2002"),
        ({"y": dlm.each([[1], [2]])}, "one series"),
        ({"inputs": [1, 2]}, r"called as observation\(Y, θ, row of inputs\)"),
        ({"inputs": [1]}, "2 rows"),
        ({"inputs": [1, None]}, "missing or infinite at 2"),
    ],
)
def test_bad_input_is_refused(changes, words):
    with pytest.raises(ValueError, match=words):
        grid_filter(**NORMAL | {"y": [1, 2]} | changes)
