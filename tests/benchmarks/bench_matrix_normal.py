"""The matrix-normal DLM on 200 series of 1,000 points: CPU time and peak memory."""

import resource
import sys

import numpy as np
from timing import seconds

import dlm_teach as dlm
from dlm_teach.multivariate import MatrixPrior, matrix_filter

TARGET_SECONDS, TARGET_MB = 10, 1000

rng = np.random.default_rng(0)
y = (rng.normal(size=(1000, 200)) + rng.normal(size=(1000, 1))).cumsum(0)
model = dlm.polynomial(2, discount=0.9) + dlm.noise(discount=0.99)
prior = MatrixPrior(m=0, C=100, n=1, S=1)


def check():
    fit = matrix_filter(model, y, prior)
    alone = dlm.filter(model, y[:, 7], dlm.Prior(m=0, C=100, n=1, S=1))
    assert np.allclose(fit.m[..., 7], alone.m)
    assert np.allclose(fit.interval()[1][:, 7], alone.interval()[1])


def everything():
    fit = matrix_filter(model, y, prior)
    past = dlm.smooth(fit)
    return fit.loglik, fit.S, past.S, past.interval(), dlm.forecast(fit, 12).interval()


def report(task, job):
    time = seconds(job)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    verdict = "" if time < TARGET_SECONDS and megabytes < TARGET_MB else ", MISSED"
    print(
        f"Matrix normal, 200 series of 1,000 points, {task}: {time:.2f} s, peak {megabytes:.0f} MB "
        f"(targets {TARGET_SECONDS} s and {TARGET_MB} MB{verdict})"
    )


if __name__ == "__main__":
    check()
    report("filter", lambda: matrix_filter(model, y, prior).interval())
    report("filter, likelihood, every S, smoother and forecast", everything)
