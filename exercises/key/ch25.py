"""Exercises for chapter 25, Starting from ignorance."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def third_forecast():
    """two numbers: f, Q"""
    V = 4
    return 2 * 13 - 10, (2**2 + 1 + 1) * V


def second_variance():
    """Q at t = 2"""
    phi, V, W_level, W_spell = 0.6, 1, 0.1, 0.5
    P = W_spell / (1 - phi**2)
    return W_level + (1 - phi) ** 2 * P + W_spell + 2 * V


def has_forecast(X):
    """Return a list of True or False, one for each row of X."""
    ranks = [0] + [np.linalg.matrix_rank(X[: t + 1]) for t in range(len(X))]
    return [ranks[t + 1] == ranks[t] for t in range(len(X))]


EXERCISES = [
    Calculation(
        id="25-two-points",
        title="A line through two points",
        statement="""
        A level and its growth have a flat prior, with $W = 0$ and $V = 4$. You see 10 and then
        13. What are the mean and variance of the forecast for the third value?
        """,
        solution=third_forecast,
        mistakes=[
            Mistake(
                (16, 20),
                "That is the variance of the third level. The third observation has noise of its own.",
            ),
            Mistake(
                (16, 16),
                "The level and the growth both rest on the second reading, so their errors are correlated.",
            ),
            Mistake(
                (16, 4),
                "The line passes through both points, but those were noisy, so the line is uncertain.",
            ),
        ],
        hints=[
            "Write the forecast in terms of Y₁ and Y₂.",
            "The error is Y₃ − 2Y₂ + Y₁, in which the true line cancels.",
        ],
        praise="The first forecast from ignorance has six times the variance of the noise.",
        reasoning="The forecast is $2Y_2 - Y_1 = 16$. Its error is $\\nu_3 - 2\\nu_2 + \\nu_1$, with variance $6V$.",
    ),
    Calculation(
        id="25-level-and-spell",
        title="One reading, two states",
        statement="""
        A series is a level plus a spell plus noise with $V = 1$. The level is a random walk with
        $W = 0.1$ and a flat prior. The spell follows $x_t = 0.6x_{t-1} + \\omega_t$ with
        $W = 0.5$, and starts from its stationary law. After one observation, the forecast of $Y_2$
        is $Y_1$. What is its variance?
        """,
        solution=second_variance,
        mistakes=[
            Mistake(
                2.6,
                "You have the new noises, but the first spell also fades by 0.4 of its unknown size.",
            ),
            Mistake(
                2.1 + 2 * 0.5 / 0.64,
                "That treats the two spells as independent. Most of the first carries over, and cancels.",
            ),
            Mistake(
                2.68,
                "The first spell has the stationary variance W/(1 − φ²), which is more than W.",
            ),
            Mistake(1.725, "Y₁ has observation noise as well as Y₂."),
        ],
        hints=[
            "Write out Y₂ − Y₁. The flat level cancels.",
            "It is the level's step, less 0.4x₁, plus the spell's new shock, plus ν₂ − ν₁.",
        ],
        praise="With a flat prior on the spell too, there would be no forecast yet.",
        reasoning="The stationary variance is $0.5/0.64$, so $Q = 0.1 + 0.16 \\times 0.781 + 0.5 + 2 = 2.725$.",
    ),
    Coding(
        id="25-which-weeks",
        title="Which weeks have a forecast?",
        statement="""
        A regression has $G = I$, a known $V$ and a flat prior. Row $t$ of the array `X` is
        $F_t'$. Without filtering, say for each time whether there is a one-step forecast.
        """,
        solution=has_forecast,
        cases=[
            dict(X=np.array([[1.0, 5, 0], [1, 5, 0], [1, 4, 0], [1, 6, 0], [1, 5, 1], [1, 4, 1]])),
            dict(X=np.array([[0.0, 0], [1, 2], [2, 4], [3, 6]])),
        ],
        mistakes=[
            Mistake(
                lambda X: [t >= X.shape[1] for t in range(len(X))],
                "It is not simply the first n that go without. An early row may repeat what is known, and a late one may be new.",
            ),
            Mistake(
                lambda X: [
                    t > 0 and np.linalg.matrix_rank(X[:t]) == X.shape[1] for t in range(len(X))
                ],
                "You are waiting for every coefficient to be known. A forecast needs only this row's combination.",
            ),
            Mistake(
                lambda X: [any((X[t] == row).all() for row in X[:t]) for t in range(len(X))],
                "The row need not have been seen before. Any linear combination of earlier rows will do.",
            ),
        ],
        hints=[
            "With G = I, the rows of L span the same space as the earlier rows of X.",
            "Does this row raise `np.linalg.matrix_rank`?",
        ],
        praise="The number of times with no forecast is the rank of X, whatever y and W may be.",
        reasoning="A row that leaves the rank unchanged is a combination of earlier rows, whose mean responses all have proper distributions.",
    ),
    Judgement(
        id="25-fair-contest",
        title="A fair contest",
        statement="""
        With no prior and $V$ learned, filter the `flow` column of `nile` with
        `dlm.polynomial(1, discount=0.8)` and with `dlm.polynomial(2, discount=0.9)`. Compare their
        `loglik`. Divide the flows by a million and compare again. What is wrong, and how would you
        put it right?
        """,
        hints=[
            "Count the NaNs in each `fit.log_densities`.",
            "What does a change of units do to each log density?",
        ],
        reasoning="""
        The larger model has one forecast fewer. Dividing the data by a million adds 13.8 to every
        log density, so the difference between the two totals moves by 13.8 in favour of the model
        with more terms. Sum `log_densities[3:]` for both. Then they are scored on the same years,
        and the plain level wins by 4.8 in any units. In the original ones it had seemed to lose.
        """,
    ),
]
