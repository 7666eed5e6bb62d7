"""The filter and the smoother against PyBATS, simdkalman and statsmodels."""

import tracemalloc

import numpy as np
import simdkalman
from numpy.testing import assert_allclose
from pybats.dglm import dlm as pybats_dlm
from statsmodels.tsa.statespace.mlemodel import MLEModel
from timing import race, seconds

import dlm_teach as dlm

rng = np.random.default_rng(0)


def pybats_means(y, n, **structure):
    peer = pybats_dlm(a0=np.zeros(n), R0=np.eye(n), n0=1, s0=1, delVar=1, **structure)
    for Y in y:
        peer.update(y=Y)
    return peer.m.ravel()


def many_discounts():
    y, deltas = rng.normal(size=115).cumsum(), np.linspace(0.7, 0.999, 1000)

    def ours():
        model = dlm.polynomial(1, discount=dlm.each(deltas))
        fit = dlm.filter(model, y, dlm.Prior(0, 1, n=1, S=1, t=1))
        return fit.m, fit.C, fit.loglik

    def theirs():
        return [pybats_means(y, 1, ntrend=1, deltrend=delta) for delta in deltas[::20]]

    assert_allclose(ours()[0][-1, ::20], theirs())
    race("1,000 discount factors, T = 115", ours, "PyBATS", theirs, 100, peer_share=1 / 20)


def many_series():
    y, model = rng.normal(size=(1000, 200)).cumsum(1), dlm.polynomial(2, W=0.1) + dlm.noise(1)
    peer = simdkalman.KalmanFilter(model.G, model.W, model.F[None], 1.0)

    def ours():
        past = dlm.smooth(dlm.filter(model, dlm.each(y), dlm.Prior(0, 10, t=1)))
        return past.m, past.C

    def theirs():
        return peer.smooth(y, np.zeros(2), 10 * np.eye(2), observations=False).states.mean

    assert_allclose(ours()[0].swapaxes(0, 1), theirs(), atol=1e-8)
    race("1,000 series filtered and smoothed, T = 200", ours, "simdkalman", theirs, 5, repeats=3)


def thirteen_states_discounted():
    y, x = rng.normal(size=1000), rng.normal(size=(1000, 1))
    model = dlm.polynomial(2, discount=0.95) + dlm.regression(x, discount=0.95)
    model += dlm.fourier(12, range(1, 6), discount=0.98)

    def ours():
        fit = dlm.filter(model, y, dlm.Prior(0, 1, n=1, S=1, t=1))
        return fit.m, fit.C, fit.loglik

    def theirs(history=True):
        peer = pybats_dlm(
            a0=np.zeros(13), R0=np.eye(13), n0=1, s0=1, delVar=1, ntrend=2, nregn=1,
            deltrend=0.95, delregn=0.95, seasPeriods=[12], seasHarmComponents=[[1, 2, 3, 4, 5]],
            delseas=0.98,
        )  # fmt: skip
        kept = []
        for Y, X in zip(y, x, strict=True):
            peer.update(y=Y, X=X)
            if history:
                kept.append((peer.m.ravel(), peer.C))
        return [np.array(column) for column in zip(*kept, strict=True)]

    for our_moment, their_moment in zip(ours(), theirs(), strict=False):
        assert_allclose(our_moment, their_moment, atol=1e-8)
    task = "13 states, discounts and learned V, T = 1,000"
    race(task, ours, "PyBATS keeping each m and C", theirs, 1, repeats=30)
    race(task, ours, "PyBATS keeping nothing", lambda: theirs(history=False), 1, repeats=30)


def thirteen_states_smoothed(name, C0):
    y, model = (
        rng.normal(size=1000),
        dlm.polynomial(2, W=0.01) + dlm.fourier(12, W=0.01) + dlm.noise(1),
    )
    n = model.size
    peer = MLEModel(y, k_states=n).ssm
    peer["design"], peer["transition"], peer["selection"] = model.F[None], model.G, np.eye(n)
    peer["obs_cov"], peer["state_cov"] = [[1.0]], model.W
    peer.initialize_known(np.zeros(n), C0 * np.eye(n))

    def ours():
        past = dlm.smooth(dlm.filter(model, y, dlm.Prior(0, C0, t=1)))
        return past.m, past.C

    assert_allclose(ours()[0][50:], peer.smooth().smoothed_state.T[50:], atol=1e-5)
    race(f"13 states filtered and smoothed, {name}", ours, "statsmodels", peer.smooth, 0.2)


def long_series():
    model = dlm.polynomial(2, discount=0.95) + dlm.fourier(12, discount=0.98)
    y = rng.normal(size=100_000)
    for T in (10_000, 100_000):

        def job(T=T):
            fit = dlm.filter(model, y[:T], dlm.Prior(0, 1, n=1, S=1))
            return fit.m, fit.C, fit.loglik

        taken = seconds(job)
        tracemalloc.start()
        job()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"13 states, T = {T:,}: {taken:.2f} s, {peak / 1e6:.0f} MB at the peak")


if __name__ == "__main__":
    many_discounts()
    many_series()
    thirteen_states_discounted()
    thirteen_states_smoothed("T = 1,000", 10)
    thirteen_states_smoothed("vague prior, so in square-root form", 1e7)
    long_series()
