import numpy as np
import pytest
from scipy import stats

from dlm_teach.monitoring import against_scale, against_shift, cumulate, cusum, decision_cusum

U = np.random.default_rng(0).normal(0.6, 1.3, 300)


def test_factors_are_ratios_of_normal_densities():
    routine = stats.norm.logpdf(U)
    assert np.allclose(against_shift(U, -3), routine - stats.norm.logpdf(U, -3))
    assert np.allclose(against_scale(U, 2.5), routine - stats.norm.logpdf(U, scale=2.5))


def test_the_cumulative_factor_is_the_least_over_all_windows():
    log_H = against_shift(U, 1.5)
    evidence = cumulate(log_H)
    for t in range(len(U)):
        windows = log_H[: t + 1][::-1].cumsum()
        assert evidence.log_L[t] == pytest.approx(windows.min())
        assert evidence.run[t] == windows.argmin() + 1
    assert not evidence.signal.any()


def test_a_gap_leaves_a_run_alone_and_a_signal_ends_it():
    evidence = cumulate([-0.1, np.nan, -0.1, -0.1, np.nan, -0.1], run_limit=3)
    assert evidence.run.tolist() == [1, 1, 2, 3, 0, 1]
    assert np.flatnonzero(evidence.signal).tolist() == [3]


def test_a_cusum_that_never_signals_is_pages_recursion():
    page = [0.0]
    for u in U:
        page.append(max(0, page[-1] + u - 0.5))
    assert np.allclose(np.maximum(cusum(U, k=0.5, h=np.inf).C, 0), page[1:])


def test_normal_and_poisson_bayes_factors_decide_as_cusums_do():
    counts = np.random.default_rng(1).poisson(3.5, (200, 2))
    cases = [
        (U, against_shift(U, 2), 1, 2),
        (
            counts,
            stats.poisson.logpmf(counts, 3) - stats.poisson.logpmf(counts, 6),
            3 / np.log(2),
            np.log(2),
        ),
    ]
    for X, log_H, k, slope in cases:
        evidence, record = cumulate(log_H, threshold=0.1), cusum(X, k=k, h=np.log(10) / slope)
        assert evidence.signal.any() and (evidence.signal == record.signal).all()
        assert (evidence.run == record.run).all()


@pytest.mark.parametrize("psi", [lambda n: n, np.sqrt])
def test_the_decision_cusum_compares_the_posterior_mean_with_its_limits(psi):
    record, run = decision_cusum(U, m0=0.1, n0=4, a0=-0.1, k=0.5, s0=1.2, psi=psi), []
    for t, u in enumerate(U):
        run.append(u)
        mean, shrink = (0.4 + sum(run)) / (4 + len(run)), psi(4) / psi(4 + len(run))
        decisions = mean >= 0.5 + 0.7 * shrink, mean <= 0.5 - 0.6 * shrink
        assert (record.signal[t], record.accept[t]) == decisions
        run = [] if any(decisions) else run
    assert record.signal.any() and record.accept.any()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: against_scale(U, 1), "scale k"),
        (lambda: against_shift(U, 0), "shift h"),
        (lambda: cumulate(U, threshold=5), "threshold"),
        (lambda: cumulate(U, run_limit=1), "run_limit"),
        (lambda: cumulate([]), "empty"),
        (lambda: cusum(U, k=0, h=-1), "g < h"),
        (lambda: cusum(U, k=0, h=[1, 2]), "function of the run length"),
        (lambda: decision_cusum(U, m0=0, n0=1, a0=1, k=0.5, s0=2), "rise in that order"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_limit_may_be_a_function_of_one_run_length():
    record = cusum([1, 1, 1], k=0, h=lambda r: 5 if r < 3 else 3)
    assert record.signal.tolist() == [False, False, True]


@pytest.mark.parametrize("option", [{"m0": None}, {"s0": "high"}, {"psi": 2}])
def test_a_bad_setting_of_the_decision_cusum_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        decision_cusum([1, 2], **(dict(m0=0, n0=4, a0=0, k=0.5, s0=1) | option))
