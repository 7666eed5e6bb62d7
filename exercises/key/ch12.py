"""Exercises for chapter 12, Multi-process models."""

import numpy as np
from scipy import stats

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def chance_of_outlier():
    """the probability"""
    routine = 0.95 * stats.norm.pdf(6, scale=np.sqrt(3 + 1))
    outlier = 0.05 * stats.norm.pdf(6, scale=np.sqrt(3 + 97))
    return outlier / (routine + outlier)


def collapsed():
    """two numbers: the mean and the variance"""
    p, m, C = np.array([0.75, 0.25]), np.array([100, 140]), np.array([20, 60])
    mean = p @ m
    return mean, p @ (C + (m - mean) ** 2)


def model_probabilities(prior, scores):
    """scores[t, j] is model j's log density for Y_t."""
    totals = np.log(prior) + scores.sum(axis=0)
    weights = np.exp(totals - totals.max())
    return weights / weights.sum()


def second_look(p, transitions, density):
    """Return the probability of each of last month's regimes, given this month's Y."""
    joint = p[:, None] * transitions * density
    return joint.sum(axis=1) / joint.sum()


def _first_look(p, transitions, density):
    joint = p[:, None] * transitions * density
    return joint.sum(axis=0) / joint.sum()


def _outlier_odds(routine, outlier):
    return outlier / (routine + outlier)


EXERCISES = [
    Calculation(
        id="12-first-look",
        title="Is it an outlier?",
        statement="""
        The level's prior is N[0, 3]. The observation variance is 1 with probability 0.95, and
        97 otherwise. You observe $Y = 6$. What is the probability that it is an outlier?
        """,
        solution=chance_of_outlier,
        rtol=0.01,
        mistakes=[
            Mistake(
                _outlier_odds(stats.norm.pdf(6, 0, 2), stats.norm.pdf(6, 0, 10)),
                "That compares the two densities alone. Outliers are also 19 times rarer.",
            ),
            Mistake(
                _outlier_odds(0.95 * np.exp(-4.5), 0.05 * np.exp(-0.18)),
                "You dropped the 1/√Q in front of each density. A wide forecast pays for its width.",
            ),
            Mistake(
                1.0, "You seem to have compared Y with V alone. The forecast variance is R + V."
            ),
        ],
        hints=[
            "Each regime forecasts N[0, R + V].",
            "Weigh N[0, 4] and N[0, 100] at Y = 6 by 0.95 and 0.05.",
        ],
        praise="Three standard deviations out, and it is still slightly more likely to be routine.",
        reasoning="The densities are 0.00222 and 0.0333. The outlier fits 15 times better, but began 19 times less probable.",
    ),
    Calculation(
        id="12-collapse",
        title="Two beliefs into one",
        statement="""
        The level is N[100, 20] with probability 0.75, and N[140, 60] otherwise. Collapse this
        to one normal.
        """,
        solution=collapsed,
        mistakes=[
            Mistake(
                (110, 30),
                "That is the variance within the components. Add the spread of their means.",
            ),
            Mistake(
                (110, 15),
                "Squared weights are for an average of two independent quantities. Here the level is one or the other.",
            ),
            Mistake((110, 530), "The squared distances from the mean need the weights too."),
        ],
        hints=["Find the mean first.", "The components' means lie 10 below and 30 above it."],
        praise="Ten elevenths of the variance is disagreement, a sign that it is too early to collapse.",
        reasoning="Within the components the variance averages 30. Between them it is $0.75 \\times 10^2 + 0.25 \\times 30^2 = 300$.",
    ),
    Coding(
        id="12-in-logs",
        title="Class I on a long series",
        statement="""
        Turn prior probabilities and a table of one-step log densities into the models' final
        probabilities. It must work for a series of 2,000 observations.
        """,
        solution=model_probabilities,
        cases=[
            dict(
                prior=np.array([0.7, 0.2, 0.1]), scores=np.array([[-1.0, -2, -1.5], [-4, -1, -2]])
            ),
            dict(prior=np.array([0.9, 0.1]), scores=np.tile([-3.001, -3.0], (2000, 1))),
        ],
        mistakes=[
            Mistake(
                lambda prior, scores: model_probabilities(np.ones(len(prior)), scores),
                "Those are the normalised likelihoods. Where is the prior?",
            ),
            Mistake(
                lambda prior, scores: model_probabilities(prior, scores[-1:]),
                "You used only the last observation. Each posterior is the next prior, so the scores add up.",
            ),
            Mistake(
                lambda prior, scores: model_probabilities(np.exp(prior), scores),
                "You added the prior to log densities. Take its log first.",
            ),
        ],
        hints=[
            "Add the log prior to each column's total. What is exp(−6000) to a computer?",
            "Subtracting the same number from every total changes no ratio. Subtract the largest.",
        ],
        praise="An edge of 0.001 a step was nearly enough to overturn odds of nine to one.",
        reasoning="Only differences of log weights matter. With the largest set to 0, one weight is exactly 1 and the sum cannot vanish.",
    ),
    Coding(
        id="12-second-look",
        title="The second look",
        statement="""
        Last month's regimes have probabilities `p`. `transitions[i, j]` is the chance that regime
        $j$ follows regime $i$, and `density[i, j]` is that branch's forecast density at this
        month's observation. Revise the probabilities of *last* month's regimes.
        """,
        solution=second_look,
        cases=[
            dict(
                p=np.array([0.4, 0.6]),
                transitions=np.array([[0.9, 0.1], [0.3, 0.7]]),
                density=np.array([[0.2, 0.05], [0.001, 0.02]]),
            ),
        ],
        mistakes=[
            Mistake(
                _first_look,
                "That is the first look at this month's regime. Sum over the other index.",
            ),
            Mistake(
                lambda p, transitions, density: second_look(p, 1, density),
                "This month's regimes are not equally likely. Weigh each branch by its transition.",
            ),
            Mistake(
                lambda p, transitions, density: second_look(p, transitions.T, density),
                "Your transitions are transposed: rows are last month's regime.",
            ),
        ],
        hints=[
            "Form the table of joint weights for (i, j).",
            "Multiply row i by p[i], sum along each row, and normalise.",
        ],
        praise="Last month's regime is judged by how well its descendants forecast this month.",
        reasoning="The joint weight is $p(i)\\,\\pi(j \\mid i)\\,p(Y \\mid i, j)$. Both looks are margins of this one table.",
    ),
    Judgement(
        id="12-kidney",
        title="When to call the doctor",
        statement="""
        After a transplant a daily blood measurement should fall steadily. A turn upwards means
        rejection, but laboratory errors and dialysis cause spikes and steps. Simulate a patient:
        `t = np.arange(1, 41)` and `y = 100 - t + 4 * np.maximum(t - 30, 0) +
        np.random.default_rng(0).normal(size=40)`, then add 15 to day 10 and take 12 from day 20
        onwards. Run `switching` (from `dlm_teach.mixtures`) with
        `dlm.polynomial(2) + dlm.noise(1)`, `dlm.Prior([100, -1], [25, 1])` and four regimes of
        probability 0.85, 0.07, 0.05 and 0.03: one plain, one with `V_times=100`, one with
        `W=[100, 0]` and one with `W=[[9, 9], [9, 9]]`. Which quantity should set off the alarm?
        """,
        hints=[
            "Compare `fit.p` and `fit.second_look` on days 10, 20 and 31.",
            'The doctor cares about the sign of the growth. Try `1 - fit.state("growth").cdf(0)`.',
        ],
        reasoning="""
        The spike and the step look the same at first, and the second look sorts them out. Neither
        stirs the growth. The turn on day 31 is only three or four standard deviations, so its
        first look gives a growth change just 0.16, and the second look 0.78. But that probability
        is about one day, fades at once, and would be as high for a turn downwards. The probability
        that the growth is now positive goes 0.26, 0.86, 1.00 on days 31 to 33, stays there, and
        ignores both the spike and the step. Use that, with a threshold set by what a false alarm
        costs against a day's delay.
        """,
    ),
]
