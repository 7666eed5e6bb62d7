import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.statespace.structural import UnobservedComponents

import dlm_teach as dlm
from dlm_teach.estimation.stationarity import stationary, unconstrained
from dlm_teach.estimation.surface import Surface

NILE = dlm.datasets.load("nile")["flow"]
HURON = dlm.datasets.load("lake_huron").iloc[:, 0]


def bare(params):
    return dlm.DLM(F=1, G=1, V=params[0], W=params[1])


def logs(params):
    return bare(np.exp(params))


def dense(params, y):
    """The density of the differences of a local level, which has no filter in it."""
    y = np.asarray(y)
    t = np.flatnonzero(~np.isnan(y))
    V, W = np.exp(params)
    cov = np.diag(2 * V + W * np.diff(t)) - V * sum(np.eye(len(t) - 1, k=k) for k in (-1, 1))
    return stats.multivariate_normal(cov=cov).logpdf(np.diff(y[t]))


@pytest.fixture(scope="module")
def nile():
    return dlm.mle(logs, NILE, [9, 7])


def test_the_maximum_and_its_errors_match_the_dense_density_with_gaps():
    y = NILE.mask(NILE.index % 7 == 0)
    ours = dlm.mle(logs, y, [0, 0])
    options = {"xatol": 1e-6, "fatol": 1e-9}
    best = optimize.minimize(lambda p: -dense(p, y), [9, 7], method="Nelder-Mead", options=options)
    assert ours.converged and ours.loglik == pytest.approx(-best.fun, abs=1e-7)
    assert np.allclose(ours.params, best.x, atol=1e-4)
    steps = 0.01 * np.eye(2)
    corners = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    H = [
        [sum(a * b * dense(best.x + a * u + b * v, y) for a, b in corners) / 4e-4 for u in steps]
        for v in steps
    ]
    assert np.allclose(ours.covariance, -np.linalg.inv(H), rtol=0.005)
    assert ours.aic == 4 - 2 * ours.loglik


@pytest.mark.filterwarnings("ignore:The variance")
@pytest.mark.parametrize("prior", [None, dlm.Prior(m=0, C=1e7, t=1)])
def test_a_structural_model_reaches_statsmodels_maximum(prior):
    y = np.log(dlm.datasets.load("uk_gas_quarterly").iloc[:, 0].to_numpy())
    G = np.vstack([-np.ones(3), np.eye(2, 3)])

    def build(params):
        V, level, growth, season = np.exp(params)
        return dlm.polynomial(2, W=[level, growth]) + dlm.DLM([1, 0, 0], G, V, [season, 0, 0])

    peer = UnobservedComponents(100 * y, "lltrend", seasonal=4, use_exact_diffuse=True)
    theirs = peer.fit(disp=False, pgtol=1e-10, factr=10, maxiter=500)
    ours = dlm.mle(build, y, [-4, -4, -4, -4], prior)
    assert ours.converged
    assert peer.loglike(1e4 * np.exp(ours.params)) == pytest.approx(theirs.llf, abs=1e-4)


def test_an_arma_model_matches_statsmodels():
    def build(p):
        return dlm.arma(stationary(p[:2]), -stationary(p[2]), np.exp(p[3])) + dlm.noise(0)

    y = (HURON - HURON.mean()).to_numpy()
    ours, theirs = dlm.mle(build, y, np.zeros(4)), ARIMA(y, order=(2, 0, 1), trend="n").fit()
    assert ours.loglik == pytest.approx(theirs.llf, abs=1e-4)
    assert np.allclose(ours.delta(lambda p: stationary(p[:2]))[0], theirs.arparams, atol=0.01)


@pytest.mark.parametrize("start", [[10, -15], [-10, 10], [25, 25]])
def test_it_does_not_stop_on_a_plateau(nile, start):
    assert np.allclose(dlm.mle(logs, NILE, start).params, nile.params, atol=1e-3)


@pytest.mark.parametrize("unit", [1, 1e-5])
def test_neither_units_nor_the_scale_of_the_parameters_matter(nile, unit):
    result = dlm.mle(bare, unit * (NILE + 5000), [1, 1])
    values, errors = nile.delta(np.exp)
    assert result.converged and np.allclose(result.params / unit**2, values, rtol=1e-3)
    assert np.allclose(result.se / unit**2, errors, rtol=0.005)


@pytest.mark.parametrize(("build", "start"), [(logs, [0, 0]), (bare, [1, 1])])
def test_a_variance_that_ends_at_zero_is_named(build, start):
    with pytest.warns(UserWarning, match=r"variance V ends at zero, so params\[0\]"):
        result = dlm.mle(build, HURON, start)
    assert result.converged and np.isnan(result.se).tolist() == [True, False]
    assert result.model.W.item() == pytest.approx((HURON.diff() ** 2).mean(), rel=1e-4)


def test_a_discount_and_its_bounds():
    def build(p):
        return dlm.polynomial(1, discount=p[0])

    grid = dlm.choose_discounts(lambda d: build([d]), NILE, d=np.arange(0.6, 0.9, 0.001))
    assert dlm.mle(build, NILE, [0.95]).params[0] == pytest.approx(grid.best["d"], abs=0.001)
    with pytest.warns(UserWarning, match="at an edge"):
        assert dlm.mle(build, NILE, [0.95], bounds=[(0.9, None)]).params[0] == 0.9


def test_trouble_is_reported():
    with pytest.warns(UserWarning, match="not converged"):
        assert not dlm.mle(logs, NILE, [0, 0], iterations=2).converged
    with pytest.warns(UserWarning, match="fit y exactly"):
        assert not dlm.mle(logs, np.ones(8), [0, 0], iterations=40).converged
    with pytest.warns(UserWarning, match="flat in"):
        assert np.isnan(dlm.mle(lambda p: logs([p[0] + p[2], p[1]]), NILE, [5, 5, 5]).se[0])


def test_a_batch_gives_what_separate_passes_give_even_with_a_bad_member():
    def build(p):
        return (
            dlm.arma(phi=[p[0]], variance=1) + dlm.regression(np.arange(9) ** p[1]) + dlm.noise(1)
        )

    y, wide = np.sin(np.arange(9)), np.full(2, np.inf)
    points = np.array([[0.5, 1], [0.2, 2], [1.5, 1], [-0.3, 0.5]])
    values = Surface(build, y, None, None, -wide, wide).at(points)
    assert values[2] == -np.inf
    assert np.allclose(
        values[[0, 1, 3]], [dlm.filter(build(p), y).loglik for p in points[[0, 1, 3]]]
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dlm.mle(logs, [1, 2, 4], [0, 0]), "too short"),
        (lambda: dlm.mle(logs, [np.nan] * 9, [0, 0]), "too short"),
        (lambda: dlm.mle(logs([0, 0]), NILE, [0, 0]), "must be a function"),
        (lambda: dlm.mle(logs, NILE, [0, np.nan]), "start"),
        (lambda: dlm.mle(bare, NILE, [1, -1]), "W is a variance"),
        (lambda: dlm.mle(logs, dlm.each([NILE, NILE]), [0, 0]), "each"),
        (lambda: dlm.mle(bare, NILE, [1, 1], bounds=(0, None)), "2 pair"),
        (lambda: dlm.mle(bare, NILE, [1, 1], bounds=[(2, 3), (0, 1)]), "outside"),
        (lambda: unconstrained([1.5, -0.4]), "not stationary"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@given(st.lists(st.floats(-2, 2), min_size=1, max_size=5))
def test_the_map_is_onto_stationary_coefficients_and_back(free):
    phi = stationary(free)
    assert (abs(np.roots([1, *-phi])) < 1).all()
    assert np.allclose(unconstrained(phi), free, atol=1e-7)
