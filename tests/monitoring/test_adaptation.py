import numpy as np
import pytest
from scipy import stats

import dlm_teach as dlm
from dlm_teach.monitoring import effect, jump

LEVEL = dlm.polynomial(1, discount=0.9) + dlm.noise(1)


@pytest.fixture(scope="module")
def industrial():
    sales = dlm.datasets.load("industrial_sales")["sales"]
    model = dlm.polynomial(2, discount=0.95) + dlm.fourier(4, discount=0.95)
    prior = dlm.Prior([130, 0, 0, 0, 0], [225, 100, 200, 200, 100], n=20, S=225, t=1)
    promotion = {f"1979Q{quarter}": dlm.ignore() for quarter in (2, 3, 4)}
    return dlm.monitor(
        model + dlm.noise(discount=0.99), sales, prior, interventions=promotion, gaps="discount"
    )


def test_industrial_sales_match_a_separate_calculation(industrial):
    assert industrial.signals["t"].tolist() == [17, 25, 37, 41, 48, 56]
    assert np.allclose(
        industrial.signals["L"], [0.179, 0.458, 0.611, 0.138, 0.203, 0.889], atol=5e-4
    )
    assert industrial.signals["kind"].tolist()[::3] == ["change", "possible outlier"]
    assert np.allclose(industrial.m[-1], [144.38, 0.45, -37.808, -24.955, -9.508], atol=5e-3)
    levels = dlm.smooth(industrial).m[[28, 39, 40, 41], 0]
    assert np.allclose(levels, [218.23, 209.71, 145.69, 136.45], atol=5e-3)


def test_the_result_is_drawn_tabulated_and_forecast(industrial):
    assert dlm.table(industrial).loc["1983Q1", "signal"] == "possible outlier"
    assert dlm.plot(industrial).axes and str(dlm.forecast(industrial, 4).index[0]) == "1988Q1"
    assert "signals at 1977Q1" in repr(industrial)


def by_hand(y, rivals, loosen):
    """W&H's steps (A) to (D) for a local level with V = 1, scored before any response."""
    m, C, L, run, rows = 0.0, 4.0, np.ones(len(rivals)), np.zeros(len(rivals)), []
    for Y in y:
        R, signal, issued = loosen(C, False), False, stats.norm(m, np.sqrt(loosen(C, False) + 1))
        keep = not np.isnan(Y)
        if keep:
            u = (Y - m) / issued.std()
            H = np.array([stats.norm.pdf(u) / stats.norm.pdf(u, *rival) for rival in rivals])
            L, run = H * np.minimum(L, 1), np.where(L < 1, run + 1, 1)
            signal, keep = L.min() < 0.2 or run.max() >= 3, H.min() >= 0.2
        if signal:
            R, L = loosen(C, True), np.ones(len(rivals))
        m, C = (m + R / (R + 1) * (Y - m), R / (R + 1)) if keep else (m, R)
        rows.append((m, C, signal, issued.logpdf(Y)))
    return np.array(rows).T


@pytest.mark.parametrize(
    ("model", "options", "rivals", "loosen"),
    [
        (LEVEL, {}, [(0, 2.5)], lambda C, now: C / (0.1 if now else 0.9)),
        (LEVEL, {"shift": [2, -2]}, [(2, 1), (-2, 1)], lambda C, now: C / (0.1 if now else 0.9)),
        (dlm.DLM(1, 1, 1, 0.05), {}, [(0, 2.5)], lambda C, now: C + (5 if now else 0.05)),
    ],
)
def test_against_the_scheme_written_out(model, options, rivals, loosen):
    rng = np.random.default_rng(2)
    y = np.repeat([0, 5, 3, -4], 30) + rng.standard_t(4, 120)
    y[[0, 23, 24, 70]], y[[47, -1]] = np.nan, 12
    fit = dlm.monitor(model, y, dlm.Prior(0, 4), gaps="discount", **options)
    m, C, signal, scores = by_hand(y, rivals, loosen)
    assert fit.signals["t"].tolist() == (np.flatnonzero(signal) + 1).tolist()
    assert np.allclose(fit.m[:, 0], m) and np.allclose(fit.C[:, 0, 0], C)
    assert fit.loglik == pytest.approx(np.nansum(scores))
    assert fit.mse == pytest.approx(np.nanmean((y - np.append(0, m[:-1])) ** 2))


def test_a_silent_monitor_is_the_plain_filter_even_with_no_prior():
    y, x = dlm.datasets.load("cp6")["sales"], np.cos(np.arange(60))
    model = dlm.polynomial(2, discount=0.9) + dlm.seasonal(12) + dlm.regression(x)
    quiet, plain = dlm.monitor(model, y, threshold=0, run_limit=None), dlm.filter(model, y)
    assert quiet.signals.empty and quiet.loglik == pytest.approx(plain.loglik)
    assert np.allclose(
        quiet.u, np.where(plain.dof >= 5, plain.e / plain.Q**0.5, np.nan), equal_nan=True
    )
    assert (dlm.table(quiet)["signal"] == "").all()


def test_an_enormous_outlier_leaves_no_mark():
    fit = dlm.monitor(LEVEL, [0, 0, 1e9, 0], dlm.Prior(0, 1), shift=[3, -3])
    assert fit.signals["rival"].tolist() == ["shift +3"] and not fit.m.any()


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (dlm.DLM(1, 1, dlm.each([1, 2]), 1), {}, "one at a time"),
        (dlm.DLM(1, 1, 1), {}, "static"),
        (LEVEL, {"inflate": 0.5}, "inflate"),
        (LEVEL, {"response": 0.1}, "response is 0.1"),
        (LEVEL, {"least_dof": None}, "least_dof"),
        (LEVEL, {"scale": 1}, "scale k"),
        (LEVEL, {"interventions": {9: dlm.ignore()}}, "not one of the times"),
    ],
)
def test_bad_input_is_explained(model, options, words):
    with pytest.raises(ValueError, match=words):
        dlm.monitor(model, [1, 2, 3], dlm.Prior(0, 1), **options)


def test_an_added_parameter_is_a_shift_outside_and_a_step_regressor_inside():
    y, trend = dlm.datasets.load("nile")["flow"], dlm.polynomial(1, W=100) + dlm.noise(15000)
    prior, model = dlm.Prior(1100, 1e4), trend + effect("dam")
    news = {1899: jump(model, "dam", -100, 9e4, state="level")}
    added = dlm.filter(model, y, prior + dlm.Prior(0, 0), interventions=news)
    shifted = dlm.filter(trend, y, prior, interventions={1899: dlm.shift(-100, 9e4)})
    step = dlm.filter(trend + dlm.regression(y.index >= 1899), y, prior + dlm.Prior(-100, 9e4))
    assert np.allclose(added.f, shifted.f) and np.allclose(added.Q, shifted.Q)
    assert np.allclose(added.m[28:, 1], step.m[28:, 1])
    assert np.allclose(added.C[28:, 1, 1], step.C[28:, 1, 1])
    assert np.allclose(dlm.smooth(added).m[:, 0], dlm.smooth(shifted).m[:, 0])
    with pytest.raises(ValueError, match="ordinary component"):
        jump(model, "trend", 0, 1)


def test_a_jump_must_move_a_real_state():
    model = effect("dam") + LEVEL
    with pytest.raises(ValueError, match="nothing but 'dam'"):
        jump(model, "dam", 0, 1)
    assert np.allclose(jump(model, "dam", 2, 1, state=-1).mean, [2, 2])
