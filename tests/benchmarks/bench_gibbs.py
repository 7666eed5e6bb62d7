"""1,000 Gibbs draws for the Nile, against a loop over statsmodels' simulation smoother."""

import numpy as np
import statsmodels.api as sm
from timing import race

import dlm_teach as dlm
from dlm_teach.estimation.chains import summarise

y = dlm.datasets.load("nile")["flow"].to_numpy(float)
V_PRIOR, W_PRIOR = (2, 2e4), (2, 2e3)


def ours(draws=1000):
    level = dlm.DLM(F=1, G=1, V=15000, W=1500)
    prior = dlm.Prior(m=0, C=1e7, t=1)
    run = dlm.gibbs(level, y, prior, V_prior=V_PRIOR, W_prior=W_PRIOR, draws=draws, burn=0, seed=1)
    return run.V, run.W[:, 0]


def theirs(draws=1000):
    rng, model = np.random.default_rng(2), sm.tsa.UnobservedComponents(y, "llevel")
    model.ssm.initialize_known(np.zeros(1), 1e7 * np.eye(1))
    smoother, variances, kept = model.simulation_smoother(), [15000, 1500], []
    for _ in range(draws):
        model.update(variances)
        smoother.simulate(rng=rng)
        level = smoother.simulated_state[0]
        variances = [
            (rate + e @ e / 2) / rng.standard_gamma(shape + len(e) / 2)
            for (shape, rate), e in [(V_PRIOR, y - level), (W_PRIOR, np.diff(level))]
        ]
        kept.append(variances)
    return np.transpose(kept)


if __name__ == "__main__":
    one, two = (summarise(dict(zip("VW", job(5000), strict=True))) for job in (ours, theirs))
    assert (abs(one["mean"] - two["mean"]) < 4 * np.hypot(one["mc_error"], two["mc_error"])).all()
    race("1,000 Gibbs draws, local level, T = 100", ours, "statsmodels", theirs, target=1.5)
