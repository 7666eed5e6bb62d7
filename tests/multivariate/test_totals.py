"""Totals and parts against the precision form of Bayes' rule and W&H's Exercise 16.10."""

import numpy as np
import pytest
from numpy.linalg import inv
from numpy.testing import assert_allclose

from dlm_teach.multivariate import aggregate, combine, revise

RNG = np.random.default_rng(1)
F, Q = RNG.normal(size=4), np.cov(RNG.normal(size=(4, 9)))
L = np.array([[1, 1, 0, 0], [1, 1, 1, 1.0]])


def test_combining_then_passing_down_is_bayes_rule():
    m, M = np.array([1, 3.0]), np.array([[2, 0.5], [0.5, 1]])
    total = combine(*aggregate(F, Q, L), m, M, a=0.3, b=0.8, c=2)
    parts = revise(F, Q, *total, L)
    variance = inv(inv(Q) + 0.64 * L.T @ inv(2 * M) @ L)
    assert_allclose(parts.Q, variance)
    assert_allclose(parts.f, variance @ (inv(Q) @ F + 0.8 * L.T @ inv(2 * M) @ (m - 0.3)))


def test_conditioning_meets_the_constraint_exactly():
    parts = revise(F, Q, [1, 3], L=L)
    assert_allclose(L @ parts.f, [1, 3])
    assert_allclose(L @ parts.Q, 0, atol=1e-12)


def test_three_products():
    f, variances = [100, 400, 600], [250, 500, 1000]
    parts = revise(f, variances, *combine(*aggregate(f, variances), 960, 750))
    assert_allclose(parts.f, [86, 372, 544])
    assert_allclose(parts.Q, [[225, -50, -100], [-50, 400, -200], [-100, -200, 600]])


@pytest.mark.parametrize(("rho", "expected"), [(0, (10, 4)), (0.5, (15, 7)), (1, (20, 16))])
def test_limited_expertise(rho, expected):
    assert_allclose(combine(10, 4, 20, 16, expertise=rho), expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: aggregate(F, Q, [1, 1]), "Give 4 weights"),
        (lambda: revise(F, Q, [1, 2], L=[[1] * 4, [2] * 4]), "repeats"),
        (lambda: revise(F, Q, [1, 2]), "Give 1 value"),
        (lambda: combine(1, 0, 2, 0), "exactly"),
        (lambda: combine(1, 1, 2, 1, expertise=2), "from 0 to 1"),
        (lambda: combine(1, 1, 2, 1, c=2, expertise=0.5), "not both"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
