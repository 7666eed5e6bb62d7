"""Maximum likelihood for a 13-state structural model of the air passengers, T = 144."""

import warnings

import numpy as np
from statsmodels.tsa.statespace.structural import UnobservedComponents
from timing import race

import dlm_teach as dlm

warnings.simplefilter("ignore")  # the growth's variance ends at zero, on both sides
y = 100 * np.log(dlm.datasets.load("air_passengers")["passengers"].to_numpy())
G = np.vstack([-np.ones(11), np.eye(10, 11)])


def build(params):
    V, level, growth, season = np.exp(params)
    seasons = dlm.DLM(F=np.eye(11)[0], G=G, W=season * np.eye(11)[0], name="seasonal")
    return dlm.polynomial(2, W=[level, growth]) + seasons + dlm.noise(V)


def ours():
    return dlm.mle(build, y, start=np.log(np.full(4, np.diff(y).var() / 10)))


def theirs():
    model = UnobservedComponents(y, "lltrend", seasonal=12, use_exact_diffuse=True)
    return model.fit(disp=False)


our_maximum = ours().loglik
at_theirs = dlm.filter(build(np.log(theirs().params + 1e-300)), y).loglik
assert -1e-4 < our_maximum - at_theirs < 1e-2, (our_maximum, at_theirs)
race("mle, 13 states, T = 144", ours, "statsmodels", theirs, target=1 / 4, repeats=3)
