"""Exercises for chapter 2, The local level."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def next_belief():
    """two numbers: m, C"""
    R = 30 + 20
    A = R / (R + 75)
    return 60 + A * (85 - 60), A * 75


def levels(y, m, C, V, W):
    """Return the list of posterior means m_1, ..., m_T. A NaN in y is a missing month."""
    means = []
    for Y in y:
        C = C + W
        if not np.isnan(Y):
            A = C / (C + V)
            m, C = m + A * (Y - m), A * V
        means.append(m)
    return means


def _stopping_the_clock(y, m, C, V, W):
    seen = ~np.isnan(y)
    return np.array([m, *levels(y[seen], m, C, V, W)])[seen.cumsum()]


def evolution_variance():
    """W"""
    A = 1 - 0.5 ** (1 / 3)
    return 100 * A**2 / (1 - A)


def quarter_variance():
    """the variance of the total"""
    C, V, W = 40, 100, 10
    return 3**2 * C + 3 * V + (3**2 + 2**2 + 1**2) * W


def after_a_lumped_report():
    """two numbers: m, C for the level in month 2"""
    C0, V, W = 40, 100, 10
    Q = 4 * C0 + (2**2 + 1) * W + 2 * V  # variance of Y1 + Y2
    covariance = (C0 + W) + (C0 + 2 * W)  # of that total with the level in month 2
    A = covariance / Q
    return 50 + A * (141 - 2 * 50), C0 + 2 * W - A**2 * Q


EXERCISES = [
    Calculation(
        id="02-one-month",
        title="One month by hand",
        statement="""
        Last month ended with the level at N[60, 30]. The model has $V = 75$ and $W = 20$, and
        this month's sales are 85. What are the level's new mean and variance?
        """,
        solution=next_belief,
        mistakes=[
            Mistake(
                (60 + 25 * 30 / 105, 75 * 30 / 105),
                "You updated last month's variance directly. A month has passed, so add W first.",
            ),
            Mistake(
                (75, 45),
                "Your weights are swapped. The error gets the share R/Q, and the old mean keeps V/Q.",
            ),
            Mistake(
                (70, 50),
                "The mean is right, but 50 is the variance before seeing the sales. They should reduce it.",
            ),
        ],
        hints=[
            "Evolve, forecast, update. What is R?",
            "R = 50 and Q = 125. Now A = R/Q, m = 60 + Ae and C = AV.",
        ],
        praise="The variance is back at 30, so this filter has already settled.",
        reasoning="""
        $A = 50/125 = 0.4$, so the level takes on 10 of the error of 25, and $C = 0.4 \\times 75
        = 30$. The month's drift added exactly as much doubt as its sales removed.
        """,
    ),
    Coding(
        id="02-filter-with-gaps",
        title="Your own filter, with gaps",
        statement="""
        Write the filter as a loop, starting from the belief N[m, C] at time 0. In some months
        the sales were never recorded. Decide which of the three steps still happens then.
        """,
        solution=levels,
        cases=[
            dict(y=np.array([150, 136, np.nan, np.nan, 175, 148]), m=130, C=400, V=100, W=5),
            dict(y=np.array([np.nan, 4, 1, np.nan]), m=2, C=1, V=2, W=3),
        ],
        mistakes=[
            Mistake(
                _stopping_the_clock,
                "You skip a missing month entirely, but the level drifts whether or not anyone records it. Add W in a gap too.",
            ),
            Mistake(
                lambda y, m, C, V, W: levels(np.nan_to_num(y), m, C, V, W),
                "A missing month is not a month with no sales. Leave out the update.",
            ),
            Mistake(
                lambda y, m, C, V, W: [m, *levels(y, m, C, V, W)[:-1]],
                "Those are the forecasts. Record the mean after each update.",
            ),
            Mistake(
                lambda y, m, C, V, W: levels(y, m, C, V, 0), "Your level never drifts. Where is W?"
            ),
        ],
        hints=[
            "With no observation, the posterior is simply the prior.",
            "Add W every month. Update only `if not np.isnan(Y)`, and append m either way.",
        ],
        praise="The first observation after a gap gets extra weight, because doubt has built up.",
        reasoning="""
        Evolution describes time passing and updating describes data arriving. A gap has the
        first without the second, so $m$ stays put while $C$ grows by $W$.
        """,
    ),
    Calculation(
        id="02-half-life",
        title="From a memory to a variance",
        statement="""
        A manager wants the settled forecast to close half of any lasting jump in three months.
        With $V = 100$, which $W$ does that?
        """,
        solution=evolution_variance,
        rtol=0.02,
        mistakes=[
            Mistake(
                100 * (1 / 6) ** 2 / (5 / 6),
                "Three steps of one sixth do not make a half: each step acts only on the gap that is left.",
            ),
            Mistake(
                100 * (1 - 0.5 ** (1 / 3)),
                "That is AV, the settled C. The ratio W/V is not A itself.",
            ),
            Mistake(evolution_variance() / 100, "That is the ratio r. Multiply it by V."),
        ],
        hints=[
            "After k months, what fraction of the jump is left?",
            "Solve (1 − A)³ = 1/2, then use r = A²/(1 − A).",
        ],
        praise="That is nearly KURIT's model, whose forecasts have a half-life of about three months.",
        reasoning="The gap shrinks by $\\delta = 0.5^{1/3} = 0.794$ a month, so $A = 0.206$ and $W = 5.36$.",
    ),
    Calculation(
        id="02-quarter",
        title="Stock for a quarter",
        statement="""
        Today's level has variance $C = 40$, with $V = 100$ and $W = 10$. Find the variance of the
        total sales of the next three months.
        """,
        solution=quarter_variance,
        mistakes=[
            Mistake(
                480,
                "You added the three monthly variances, but the months share the same errors in the level.",
            ),
            Mistake(
                9 * 170,
                "That is three times the third month's sales. The months' own noises are independent.",
            ),
            Mistake(
                690,
                "Next month's step in the level is still there in the two months after it. Count how often each step enters.",
            ),
        ],
        hints=[
            "Write the total in terms of today's level, three steps ω and three noises ν.",
            "It is 3μ + 3ω₁ + 2ω₂ + ω₃ + ν₁ + ν₂ + ν₃.",
        ],
        praise="Adding the monthly variances would give 480, and too little safety stock.",
        reasoning="Anything that enters the total $j$ times contributes $j^2$ times its variance: 360 + 300 + 140 = 800.",
    ),
    Calculation(
        id="02-lumped-report",
        title="Two months in one report",
        statement="""
        At time 0 the level is N[50, 40], with $V = 100$ and $W = 10$. The clerk is away, and all
        you ever learn is that months 1 and 2 together sold 141. What do you now believe about
        the level in month 2?
        """,
        solution=after_a_lumped_report,
        rtol=0.002,
        mistakes=[
            Mistake(
                (50 + 20.5 * 60 / 160, 37.5),
                "You treated the average as one ordinary month. Two months' noise averages down.",
            ),
            Mistake(
                (50 + 20.5 * 60 / 110, 50 * 60 / 110),
                "Close, but that has both months reading the level of month 2. The first came before its last step.",
            ),
        ],
        hints=[
            "The update always moves the mean by (covariance ÷ forecast variance) × error.",
            "The total is 2μ₀ + 2ω₁ + ω₂ + ν₁ + ν₂, and the level is μ₀ + ω₁ + ω₂. Find the total's variance and their covariance.",
        ],
        praise="The same recipe handles any report that is a linear function of the levels.",
        reasoning="""
        The total is forecast as N[100, 410] and has covariance 110 with the level, so the mean
        rises by $41 \\times 110/410 = 11$ to 61, and the variance falls from 60 to 30.5. Had the
        clerk also been known to over-count by 5, you would just add 5 to the forecast.
        """,
    ),
    Judgement(
        id="02-new-haven",
        title="Is New Haven warming?",
        statement="""
        Load `new_haven_temperature`, and filter it with `dlm.polynomial(1, discount=...)` and
        `dlm.Prior(m=50, C=4, n=1, S=1)` for discounts from 0.6 to 1. Which would you use? What
        do the signs of the static model's errors tell you, and what does the comparison leave open?
        """,
        hints=[
            "Use `dlm.each` for the discounts and look at `fit.loglik`.",
            "Count `fit.e > 0` in the second half, for δ = 1 and for your choice.",
        ],
        reasoning="""
        The likelihood is highest near 0.8 and quite flat on either side, while δ = 1 is far
        behind. The static model's later errors are mostly positive, so the level has risen and
        that model lags it. This shows that the mean is not constant. It does not show a steady
        trend, since a local level has no preferred direction: that needs a model with growth.
        """,
    ),
]
