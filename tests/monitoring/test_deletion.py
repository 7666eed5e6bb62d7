import numpy as np
import pytest
import statsmodels.api as sm
from oracles import joint_normal, random_problem

import dlm_teach as dlm
from dlm_teach.monitoring import deletion

MILK = dlm.datasets.load("milk")["milk"].to_numpy()


@pytest.mark.parametrize("q", [1, 2])
def test_each_row_is_the_joint_normal_without_that_time(q):
    p = random_problem(3, n=2, q=q, T=5)
    model = dlm.DLM(*(dlm.over_time(p[name]) for name in "FGVW"))
    ours = deletion(dlm.filter(model, p["y"], dlm.Prior(p["m0"], p["C0"])))
    for t, F in enumerate(p["F"]):
        true = joint_normal(**p | {"y": np.where(np.arange(5)[:, None] == t, np.nan, p["y"])})
        m, C = true.m[t], true.C[t, :, t]
        assert np.allclose(ours.m[t], m) and np.allclose(ours.C[t], C)
        assert np.allclose(ours.f[t], m @ F) and np.allclose(ours.Q[t], F.T @ C @ F + p["V"][t])


def test_a_discount_model_with_V_learned_matches_refits_with_the_same_W():
    prior = dlm.Prior(m=[115, 0], C=[225, 9], n=2, S=9)
    fit = dlm.filter(dlm.polynomial(2, discount=0.8), MILK, prior, interventions={4: dlm.ignore()})
    ours, ratios = deletion(fit), fit.W / np.r_[9, fit.S[:-1]][:, None, None]
    same = dlm.polynomial(2, W_ratio=dlm.over_time(ratios))
    for t in range(13):
        y = np.where(np.isin(range(13), [3, t]), np.nan, MILK)
        true = dlm.smooth(dlm.filter(same, y, prior))
        for name in "mCnS":
            assert np.allclose(getattr(ours, name)[t], getattr(true, name)[t])
        assert ours.Q[t] == pytest.approx(true.C[t, 0, 0] + true.S[t])


def test_a_static_regression_with_no_prior_gives_the_classical_diagnostics():
    X = np.vander(np.arange(13.0), 3)
    ours, true = deletion(dlm.filter(dlm.regression(X), MILK)), sm.OLS(MILK, X).fit()
    assert np.allclose(ours.standardised, true.get_influence().resid_studentized_external)
    assert np.allclose(ours.hat, true.get_influence().hat_matrix_diag)
    assert np.allclose(ours.leverage, np.linalg.pinv(X).T)
    assert np.allclose(dlm.table(ours)["hat"], ours.hat) and dlm.plot(ours).axes


def test_an_observation_that_alone_fixes_a_coefficient_has_no_forecast():
    ours = deletion(dlm.filter(dlm.polynomial(1) + dlm.regression([0, 0, 1, 0]), [1, 2, 9, 6]))
    assert np.allclose(ours.f, [4, 3.5, np.nan, 1.5], equal_nan=True)
    assert ours.hat[2] == pytest.approx(1) and np.isnan(ours.interval()[0][2])
    assert np.isnan(deletion(dlm.filter(dlm.polynomial(1), [1, 2])).standardised).all()


def test_a_batch_is_its_members():
    def run(delta):
        return deletion(dlm.filter(dlm.polynomial(2, discount=delta), MILK)).standardised

    assert np.allclose(run(dlm.each([0.7, 0.9])), np.column_stack([run(0.7), run(0.9)]))


def test_what_cannot_be_undone_is_refused():
    with pytest.raises(ValueError, match="does not drift"):
        deletion(dlm.filter(dlm.polynomial(1) + dlm.noise(discount=0.9), MILK))
    with pytest.raises(ValueError, match="exact observation"):
        deletion(dlm.filter(dlm.DLM(1, 1, V=0, W=1), MILK))
    with pytest.raises(ValueError, match="dlm.filter"):
        deletion(MILK)
    with pytest.warns(UserWarning, match="loses all its digits"):
        deletion(dlm.filter(dlm.DLM(1, 1, V=1e-12, W=1), MILK, dlm.Prior(0, 1)))
