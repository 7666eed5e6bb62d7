"""Exercises for chapter 24, Adding up."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def efficiency():
    """the variance from the parts divided by the variance from the total"""
    R, V = np.array([9, 1]), np.array([1, 9])
    from_parts = (R * V / (R + V)).sum()
    from_total = R.sum() * V.sum() / (R.sum() + V.sum())
    return from_parts / from_total


def weekly_variances():
    """two numbers: V*, W*"""
    n, V, W = 7, 50, 2
    return n * (V - (n**2 - 1) / 6 * W), n**3 * W


def covariance_of_sums(C0, V, W, n, periods):
    """Return the periods x periods covariance matrix of the sums Z_1, Z_2, ..."""
    t = np.arange(1, n * periods + 1)
    daily = C0 + W * np.minimum.outer(t, t) + V * np.eye(len(t))
    L = np.kron(np.eye(periods), np.ones(n))
    return L @ daily @ L.T


EXERCISES = [
    Calculation(
        id="24-two-regions",
        title="Two regions",
        statement="""
        Two independent regions have levels with prior variances $R = 9$ and $1$, and observation
        variances $V = 1$ and $9$. After one month you estimate the sum of their levels, either
        from both figures or from their total alone. What is the relative efficiency of the total?
        """,
        solution=efficiency,
        mistakes=[
            Mistake(
                1,
                "The total is as good only if the adaptive coefficients are equal. Here they are 0.9 and 0.1.",
            ),
            Mistake(5 / 1.8, "That is upside down. The total cannot know more than its parts do."),
            Mistake(0.6, "You compared standard deviations. Efficiency is a ratio of variances."),
        ],
        hints=["Each update gives C = RV/(R + V).", "The total has R = 10 and V = 10."],
        praise="The total alone wastes nearly two thirds of the precision.",
        reasoning="""
        Each region ends with $C = 0.9$, which makes 1.8, against 5 from the total. The gap of 3.2
        is $10 \\times 0.4^2$ for each region, as the formula says.
        """,
    ),
    Calculation(
        id="24-days-to-weeks",
        title="From days to weeks",
        statement="""
        Daily sales follow a local level with $V = 50$ and $W = 2$. Weekly totals of seven days
        then follow a local level too. Find its variances $V^*$ and $W^*$.
        """,
        solution=weekly_variances,
        mistakes=[
            Mistake(
                (350, 14),
                "The weekly level is seven times the daily one, so its variance gains a factor of 49 as well as seven days' steps.",
            ),
            Mistake(
                (350, 686),
                "W* is right. But steps within a week make successive changes alike, which offsets some of the noise.",
            ),
            Mistake(
                (238 / 49, 14),
                "Those are the variances for weekly averages. The question asks for totals.",
            ),
        ],
        hints=[
            "Successive changes of a local level have covariance −V*.",
            "V* = n(V − (n² − 1)W/6) and W* = n³W.",
        ],
        praise="The settled adaptive coefficient goes from 0.18 a day to 0.79 a week.",
        reasoning="$V^* = 7(50 - 16) = 238$ and $W^* = 686$. By fortnights $V^*$ would be negative.",
    ),
    Coding(
        id="24-brute-force",
        title="Check it by brute force",
        statement="""
        A local level starts with variance $C_0$ at time 0, and is observed at times 1, 2, and so
        on. Find the covariance matrix of its first few sums of $n$ observations, without using any
        starred formula: write down the covariance matrix of the observations, and add up.
        """,
        solution=covariance_of_sums,
        cases=[dict(C0=5, V=20, W=1, n=3, periods=3), dict(C0=0, V=1, W=2, n=4, periods=2)],
        mistakes=[
            Mistake(
                lambda C0, V, W, n, periods: covariance_of_sums(C0 - W, V, W, n, periods),
                "The level has already taken one step by the first observation. Count time from 1.",
            ),
            Mistake(
                lambda C0, V, W, n, periods: covariance_of_sums(C0 + V, 0, W, n, periods),
                "Each observation has its own noise, so V belongs on the diagonal only.",
            ),
            Mistake(
                lambda C0, V, W, n, periods: covariance_of_sums(C0, V, W, n, periods) / n**2,
                "That is for averages. Sums have weights of 1.",
            ),
        ],
        hints=[
            "Observations s and t share the starting level and the first min(s, t) steps.",
            "`np.kron(np.eye(periods), np.ones(n))` is the matrix L that adds up. You want L Q L′.",
        ],
        praise="Any formula for the sums can now be tested against this.",
        reasoning="""
        In the first case the entries off the diagonal are 63, 63 and 90. They rise by
        $W^* = 27$ a period, and the first diagonal entry, 119, exceeds 63 by $V^* = 56$.
        """,
    ),
    Judgement(
        id="24-exchange-rate",
        title="Spells of rising and falling?",
        statement="""
        Load `international_exchange_rates`, and find the correlation of successive monthly changes
        in the log of `us_dollar`. A colleague says that it proves the market to be predictable.
        What must you ask about how the data were recorded? How much of the correlation could the
        answer explain, and what evidence of predictability would survive it?
        """,
        hints=[
            "Is each figure one day's rate, or an average over about 21 trading days?",
            "An averaged random walk has correlated changes at lag 1 only. Look at lags 2 and 3.",
        ],
        reasoning="""
        The correlation is about 0.4, with a standard error near 0.08. If the figures are monthly
        averages, a pure random walk would give almost exactly 0.25, so that is the value to test
        against, and the excess is under two standard errors. Averaging cannot create correlation
        at lag 2 or beyond, so those lags are the fair test. At lags 2 and 3 it is about 0.09,
        which is no evidence at all. End-of-month rates would settle it.
        """,
    ),
]
