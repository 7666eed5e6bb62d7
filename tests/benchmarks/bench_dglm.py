"""The Poisson filter with 2 states and T = 1,000, beside PyBATS with its look-up table off."""

import numpy as np
from pybats.dglm import pois_dglm
from timing import race

import dlm_teach as dlm

y = np.random.default_rng(1).poisson(np.exp(1.5 + 0.5 * np.sin(np.arange(1000) / 60)))
a, R = np.array([1.5, 0.0]), np.diag([0.5, 0.01])


def ours():
    return dlm.dglm.filter(dlm.polynomial(2, discount=0.95), y, dlm.Prior(a, R, t=1)).m


def theirs():
    model, means = pois_dglm(a0=a, R0=R, ntrend=2, deltrend=0.95, interpolate=False), []
    for count in y:
        model.update(y=count)
        means.append(model.m.ravel())
    return np.array(means)


if __name__ == "__main__":
    np.testing.assert_allclose(ours(), theirs(), atol=1e-6)
    race("Poisson filter, 2 states, T = 1,000", ours, "PyBATS", theirs, target=1)
