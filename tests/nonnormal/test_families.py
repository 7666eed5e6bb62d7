import mpmath
import numpy as np
import pytest
from scipy import integrate, special, stats

from dlm_teach.nonnormal.families import FAMILIES, Binomial, Gamma, Poisson
from dlm_teach.nonnormal.linear_bayes import linear_bayes

LINKS = {"log": np.log, "logit": special.logit, "identity": lambda mu: mu}
SAMPLING = {
    "poisson": lambda y, n, mu: stats.poisson.pmf(y, n * mu),
    "binomial": lambda y, n, mu: stats.binom.pmf(y, n, mu),
    "gamma": lambda y, n, mu: stats.gamma.pdf(y, n, scale=mu / n),
}
PRIORS = {
    "poisson": lambda b: stats.gamma(b.r, scale=1 / b.s),
    "binomial": lambda b: stats.beta(b.r, b.s),
    "gamma": lambda b: stats.invgamma(b.r, scale=b.s),
}


@pytest.mark.parametrize("family, link", [(f, link) for f in FAMILIES for link in FAMILIES[f]])
def test_each_step_is_bayes_rule_by_quadrature(family, link):
    f, q, y, n = 0.4, 0.02, 2, 5
    before = FAMILIES[family][link].match(f, q)
    law = PRIORS[family](before)
    mu = np.linspace(*law.ppf([1e-14, 1 - 1e-14]), 20001)

    def summary(density):
        total = integrate.simpson(density, x=mu)
        mean = integrate.simpson(density * LINKS[link](mu), x=mu) / total
        return total, mean, integrate.simpson(density * (LINKS[link](mu) - mean) ** 2, x=mu) / total

    assert summary(law.pdf(mu)) == pytest.approx((1, f, q), rel=1e-8)
    ours = np.array([np.exp(before.log_forecast(y, n)), *before.update(y, n).moments()])
    assert summary(law.pdf(mu) * SAMPLING[family](y, n, mu)) == pytest.approx(ours, rel=1e-8)
    assert (before.mean(), before.quantile(0.2)) == pytest.approx((law.mean(), law.ppf(0.2)))


@pytest.mark.parametrize("family", [Poisson, Binomial, Gamma])
def test_matching_is_exact_from_certainty_to_ignorance(family):
    f, q = np.meshgrid([-200, -9, -0.3, 0, 2, 35], np.geomspace(1e-14, 1e10, 49))
    back = family.match(f, q).moments()
    assert (abs(back[0] - f) < 1e-13 * (1 + abs(f) + q**0.5 + abs(np.log(q)))).all()
    np.testing.assert_allclose(back[1], q, rtol=1e-12)


@pytest.mark.parametrize("f, q, n", [(0.5, 0.3, 7), (-2, 3, 40), (3, 0.001, 900)])
@pytest.mark.parametrize("family", [Poisson, Binomial, Gamma])
def test_forecasts_are_scipys_distributions(family, f, q, n):
    b = family.match(f, q)
    law = {
        Poisson: stats.nbinom(b.r, b.s / (b.s + n)),
        Binomial: stats.betabinom(n, b.r, b.s),
        Gamma: stats.betaprime(n, b.r, scale=b.s / n),
    }[family]
    assert b.forecast(n) == pytest.approx(law.stats())
    for p in (0.01, 0.5, 0.95):
        y = law.ppf(p)
        assert b.forecast_quantile(p, n) == pytest.approx(y, rel=1e-9)
        assert b.forecast_cdf(y, n) == pytest.approx(law.cdf(y), rel=1e-8)


@pytest.mark.parametrize("f, q, y", [(0, 1e8, 3), (1, 1e-16, 3), (16, 1e-5, 8_900_000)])
def test_poisson_probabilities_keep_their_digits(f, q, y):
    b = Poisson.match(f, q)
    with mpmath.workdps(60):
        r, s, G = mpmath.mpf(float(b.r)), mpmath.exp(float(b.log_s)), mpmath.loggamma
        exact = G(r + y) - G(r) - G(y + 1) + r * mpmath.log(s / (1 + s)) - y * mpmath.log(1 + s)
    assert b.log_forecast(y, 1) == pytest.approx(float(exact), abs=1e-7)


@pytest.mark.parametrize("r, s", [(0.02, 3000), (3000, 0.02), (4e4, 9e4), (0.3, 0.3)])
def test_the_beta_binomial_table_leaves_out_nothing_that_matters(r, s):
    n, y = 50_000, np.array([-1, 0, 9, 300, 15_200, 15_400, 49_700, 49_999, 50_000, 60_000])
    exact = np.append(0, stats.betabinom.pmf(np.arange(60_001), n, r, s).cumsum())
    np.testing.assert_allclose(Binomial(r, s).forecast_cdf(y, n), exact[y + 1], atol=1e-8)


def test_a_vague_priors_probabilities_still_add_up():
    b = Poisson.match(0, 1e8)
    assert b.forecast_cdf(4, 1) == pytest.approx(np.exp(b.log_forecast(np.arange(5), 1)).sum())
    assert (b.forecast_quantile(0.05, 1), b.forecast_quantile(0.95, 1)) == (0, np.inf)


def test_linear_bayes_after_a_normal_step_is_normal_conditioning():
    a, R, F, V, y = np.array([1.0, 2]), np.array([[4.0, 1], [1, 2]]), np.array([1, -3.0]), 5, 2
    q_star = 1 / (1 / (F @ R @ F) + 1 / V)
    m, C = linear_bayes(a, R, q_star * (F @ a / (F @ R @ F) + y / V), q_star, F=F)
    np.testing.assert_allclose(np.linalg.inv(C), np.linalg.inv(R) + np.outer(F, F) / V)
    np.testing.assert_allclose(m, C @ (np.linalg.solve(R, a) + F * y / V))
