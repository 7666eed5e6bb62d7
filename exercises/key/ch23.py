"""Exercises for chapter 23, Pulses, polls and inflation."""

import numpy as np
from scipy import stats

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def chance_of_pulse():
    """the probability"""
    a = 30 + 0.5 * (110 - 30)
    decay = 0.9 * stats.norm.pdf(130, a, np.sqrt(400))
    pulse = 0.1 * stats.norm.pdf(130, a + 100, np.sqrt(400 + 2100))
    return pulse / (decay + pulse)


def _pulse(a, eta, Q):
    pulse = 0.1 * stats.norm.pdf(130, a + eta, np.sqrt(Q))
    return pulse / (pulse + 0.9 * stats.norm.pdf(130, a, 20))


def joint_score(Y, f, Q):
    """Return the log density of the vector Y under N[f, Q], with no matrix inverse or solve."""
    score = 0.0
    for i in range(len(Y)):
        score += stats.norm.logpdf(Y[i], f[i], np.sqrt(Q[i, i]))
        A = Q[:, i] / Q[i, i]
        f, Q = f + A * (Y[i] - f[i]), Q - np.outer(A, Q[i])
    return score


def _variances_unrevised(Y, f, Q):
    root = np.linalg.cholesky(Q)
    errors = np.linalg.solve(root, Y - f) * np.diag(root)
    return stats.norm.logpdf(errors, 0, np.sqrt(np.diag(Q))).sum()


def after_the_poll():
    """two numbers: what the prior is worth in interviews, and the new proportion"""
    s = 1 / (0.0125 * 0.2 * 0.8) - 1
    return s, (0.2 * s + 32) / (s + 100)


EXERCISES = [
    Calculation(
        id="23-one-reading",
        title="Was that a pulse?",
        statement="""
        A hormone's level was known to be 110, and keeps half of its excess over a base of 30 at
        each step. With probability 0.1 a pulse of N[100, 2100] is added. Readings have variance
        400, and the next one is 130. What is the probability that there was a pulse?
        """,
        solution=chance_of_pulse,
        rtol=0.01,
        mistakes=[
            Mistake(
                _pulse(110, 100, 2500),
                "You compared 130 with 110. Without a pulse the level should have decayed.",
            ),
            Mistake(
                _pulse(55, 100, 2500), "The level decays towards its base of 30, not towards zero."
            ),
            Mistake(
                _pulse(70, 0, 2500), "Your pulse has no mean. Its branch forecasts 100 higher."
            ),
        ],
        hints=["Find each branch's forecast first.", "They are N[70, 400] and N[170, 2500]."],
        praise="A rise of only 20 is good evidence, because a fall of 40 was due.",
        reasoning="The weights are $0.9 \\times 0.000222$ for decay and $0.1 \\times 0.00579$ for a pulse, which gives 0.74.",
    ),
    Calculation(
        id="23-worth-of-a-prior",
        title="How many interviews is the past worth?",
        statement="""
        The log odds of support have mean $\\log(0.2/0.8)$ and variance $q = 0.0125$. By Bolstad's
        rule this is a beta with mean $p = 0.2$, worth $s = 1/[q\\,p(1 - p)] - 1$ interviews. A new
        poll finds 32 supporters in 100. Give $s$ and the updated proportion.
        """,
        solution=after_the_poll,
        mistakes=[
            Mistake(
                (499, 0.26),
                "You gave the prior and the poll equal weight. Weigh each by its interviews.",
            ),
            Mistake(
                (79, (0.2 * 79 + 32) / 179),
                "q is the variance of the log odds. An interview tells you only p(1 − p) about those.",
            ),
        ],
        hints=["Think of the prior as sp supporters among s people.", "Pool those with the poll."],
        praise="A twelve-point jump moves this branch by two. Only another regime could move further.",
        reasoning="$s = 499$, so the pooled proportion is $(99.8 + 32)/599 = 0.220$.",
    ),
    Coding(
        id="23-one-at-a-time",
        title="A joint density from scalars",
        statement="""
        A branch forecasts a vector as N[f, Q]. Find the log density of what was observed by
        taking its components in turn, each given those before it. Divide only by scalars.
        """,
        solution=joint_score,
        cases=[
            dict(
                Y=np.array([3.0, 1, -2]),
                f=np.array([1.0, 0, 0]),
                Q=np.array([[4.0, 2, 1], [2, 3, -1], [1, -1, 5]]),
            ),
        ],
        mistakes=[
            Mistake(
                lambda Y, f, Q: stats.norm.logpdf(Y, f, np.sqrt(np.diag(Q))).sum(),
                "That treats the components as independent, and so counts a shared surprise several times.",
            ),
            Mistake(
                _variances_unrevised, "You revised the later means, but their variances shrink too."
            ),
        ],
        hints=[
            "p(Y) = p(Y₁) p(Y₂ | Y₁) p(Y₃ | Y₁, Y₂).",
            "After component i, the gain is A = Q[:, i] / Q[i, i]. Update all of f and Q with it.",
        ],
        praise="Any order gives the same total, and a missing component is simply skipped.",
        reasoning="Each step is the usual update with $V = 0$. Together they are Cholesky's factorisation of Q in disguise.",
    ),
    Judgement(
        id="23-missed-pulse",
        title="The pulse that got away",
        statement="""
        Load `sim_pulsatile`, whose column `pulse` marks the true pulses in the readings `y`. Run
        `switching` (from `dlm_teach.mixtures`) with `dlm.DLM([1, 0], [[0.55, 0.45],
        [0, 1]], V=400)`, `dlm.Prior([100, 30], [3600, 0])`, and the regimes `Regime("decay", 0.9)`
        and `Regime("pulse", 0.1, h=[200, 0], W=[3600, 0])`. Which pulse is missed, and why? Does
        the second look find it? How would you report the pulse rate?
        """,
        hints=[
            "Compare `fit.p[:, 1] > 0.5` with the truth, and look at the column `level` there.",
            "How many standard deviations of noise was that pulse?",
        ],
        reasoning="""
        Seven of the eight are found, with no false alarms. The one at time 35 added only 50, which
        is two and a half standard deviations below the usual pulse and no more above the noise.
        It gets probability 0.06. The second look is no help (0.05), because little more than half
        of that small excess is left a step later. Report the sum of the probabilities, 7.2, rather
        than a count above some cut-off, and say that pulses this small cannot be seen.
        """,
    ),
]
