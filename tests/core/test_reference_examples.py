"""Worked cases whose numbers came from least squares, brute force and 80-digit filters."""

import numpy as np
import pytest

import dlm_teach as dlm
from dlm_teach.monitoring.deletion import deletion

MILK = dlm.datasets.load("milk")["milk"]
W = [[0.5, 0.1], [0.1, 0.1]]
PRIOR = dlm.Prior(m=[115, 0], C=[225, 9], n=2, S=9)
METHODS = pytest.mark.parametrize("method", ["textbook", "square_root"])


def close(ours, numerals):
    expected = np.array(numerals.split(), float)
    np.testing.assert_allclose(np.ravel(ours), expected, rtol=1e-8, atol=1e-12)


def test_reference_analysis_is_least_squares_when_W_is_zero():
    fit = dlm.filter(dlm.polynomial(2, W_ratio=0), MILK)
    past = dlm.smooth(fit)
    assert np.isnan(fit.m[:2]).all() and fit.n[2] == 1 and past.n[0] == 11
    close(fit.m[2], "120.0333333 1.5")
    close(fit.C[2] / fit.S[2], "0.8333333333 0.5 0.5 0.5")
    close(fit.S[2], "0.006666666667")
    close(fit.m[12], "129.9912088 1.354945055")
    close(fit.C[12] / fit.S[12], "0.2747252747 0.03296703297 0.03296703297 0.005494505495")
    close(fit.S[12], "12.32557443")
    close(past.m[0], "113.7318681 1.354945055")
    close(past.C[0] / past.S[0], "0.2747252747 -0.03296703297 -0.03296703297 0.005494505495")


def test_reference_analysis_is_generalised_least_squares():
    fit = dlm.filter(dlm.polynomial(2, W_ratio=W), MILK)
    past = dlm.smooth(fit)
    assert np.isnan(fit.m[:2]).all() and fit.n[2] == 1 and past.n[0] == 11
    close(fit.m[2], "120.0289855 1.498550725")
    close(fit.C[2] / fit.S[2], "0.8550724638 0.5072463768 0.5072463768 0.7246376812")
    close(fit.S[2], "0.005797101449")
    close(fit.m[12], "134.3230913 2.904691753")
    close(fit.C[12] / fit.S[12], "0.6366093217 0.1906296471 0.1906296471 0.2339479545")
    close(fit.S[12], "3.514747299")
    close(past.m[0], "117.4045406 0.1873058534")
    close(past.C[0] / past.S[0], "0.6366093217 -0.1906296471 -0.1906296471 0.3339479545")
    close(past.n[0] * past.S[0], "38.66222029")


@METHODS
def test_filter_forecasts_and_smoother_with_V_learned(method):
    fit = dlm.filter(dlm.polynomial(2, W_ratio=W), MILK, PRIOR, method=method)
    ahead, past = dlm.forecast(fit, 3), dlm.smooth(fit, method=method)
    close(fit.m[-1], "134.3233052 2.904812496")
    close(fit.C[-1], "2.414163353 0.7229121204 0.7229121204 0.8871823005")
    close(fit.S[-1], "3.792226648")
    close(ahead.f, "137.2281177 140.1329302 143.0377427")
    close(ahead.Q, "10.43550987 17.57666233 28.38829271")
    close(ahead.covariance()[0, 2], "10.62191739")
    close(
        past.m[:, 0],
        "117.3642502 117.7302953 117.711032 116.7806944 116.6379837 "
        "117.3285822 119.247698 121.0890873 122.5306463 124.7314303 "
        "127.8111199 130.8278148 134.3233052 ",
    )
    close(
        past.C[:, 0, 0] / past.S,
        "0.5896626331 0.3832909459 0.3464902727 0.3430266832 0.3432674597 "
        "0.343254483 0.3433784066 0.3439719592 0.3446384139 0.3445961963 "
        "0.3475251153 0.3879360992 0.6366084038 ",
    )
    close(past.lagged(2)[4] / fit.S[-1], "0.09697662546 -0.03387368563 0.03472458783 0.04158789096")
    close(
        past.C[:, 0, 0],
        "2.236134351 1.453526139 1.313969646 1.300834929 1.301748008 "
        "1.301698797 1.302168744 1.30441963 1.306946977 1.306786878 "
        "1.317894003 1.471141613 2.414163353 ",
    )
    close(past.m[8], "122.5306463 1.851285628")
    close(past.C[8] / fit.S[-1], "0.3446384139 0.01976661788 0.01976661788 0.1125876075")


@METHODS
def test_deleting_the_seventh_year(method):
    fit = dlm.filter(dlm.polynomial(2, W_ratio=W), MILK, PRIOR, method=method)
    out, past = deletion(fit), dlm.smooth(fit, method=method)
    close(out.m[6], "118.7496943 1.270581962")
    close(out.C[6] / out.S[6], "0.5229471738 0.03462603453 0.03462603453 0.1111665612")
    close(out.S[6], "3.964447902")
    close(out.e[6], "1.450305714")
    close(out.Q[6], "6.037644727")
    close(out.leverage[6], "0.3433784066 0.02273620197")
    change = np.linalg.solve(past.C[6], out.m[6] - past.m[6])
    close(past.m[4] + past.lagged(2)[4] @ change, "116.4973379 0.3779950372")
    close(past.m[8] + change @ past.lagged(2)[6], "122.3890878 1.904130566")


LEVEL = dlm.polynomial(1, W_ratio=0.1)
PARTLY_FLAT = {
    "growth": (
        dlm.polynomial(2, W_ratio=[0.1, 0.01]),
        "nan nan 13 13.2942029 14.96022221 15.56028363",
        "nan nan 6.21 3.503075684 2.671352113 2.285045746",
        "0 0 1 2 3 4",
        "0 0 0.1304347826 0.2351970433 0.451543592 0.53615918",
    ),
    "level plus ar1": (
        LEVEL + dlm.arma(phi=[0.6], variance_ratio=0.5),
        "nan 10 10.88073394 11.43522727 12.46729211 13.04372074",
        "nan 2.725 2.260550459 2.131818182 2.07375693 2.040738572",
        "0 1 2 3 4 5",
        "0 0.8256880734 1.483319805 4.333049041 5.780796646 10.06335746",
    ),
    "constant regressor": (
        LEVEL + dlm.regression([100, 100, 100, 100, 110, 105]),
        "nan 10 10.78571429 11.29061584 nan 13.17092472",
        "nan 2.1 1.623809524 1.484164223 nan 1.456555029",
        "0 1 2 3 3 4",
        "0 1.071428571 2.135190616 6.722880854 6.722880854 12.21781018",
    ),
    "level plus ma1": (
        LEVEL + dlm.arma(psi=[0.5], variance_ratio=1),
        "nan 10 10.97916667 11.38767274 12.44107601 12.80914787",
        "nan 3.6 3.165972222 2.890414565 2.768505358 2.695232055",
        "0 1 2 3 4 5",
        "0 0.625 1.021803027 3.205499567 4.323002771 8.100613429",
    ),
}


@pytest.mark.parametrize("name", PARTLY_FLAT)
def test_forecasts_begin_as_soon_as_the_data_allow(name):
    model, f, Q, n, d = PARTLY_FLAT[name]
    y = [10, 11.5, 12.1, 13.9, 14.2, 16]
    known, learned = dlm.filter(model + dlm.noise(1), y), dlm.filter(model, y)
    close(known.f, f)
    close(known.Q, Q)
    close(learned.n, n)
    close(np.nan_to_num(learned.n * learned.S), d)
