"""Exercises for chapter 7, Trends."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def three_ahead():
    """the forecast"""
    e = 130 - (100 + 5)
    m, b = 100 + 5 + 0.36 * e, 5 + 0.04 * e
    return m + 3 * b


def holt(y, m, b, A1, A2):
    """Return the one-step forecast of each value in y, from level m and growth b at time 0."""
    forecasts = []
    for Y in y:
        f = m + b
        forecasts.append(f)
        m, b = f + A1 * (Y - f), b + A2 * (Y - f)
    return forecasts


def _forgetting_to_grow(y, m, b, A1, A2):
    forecasts = []
    for Y in y:
        forecasts.append(f := m + b)
        m, b = m + A1 * (Y - f), b + A2 * (Y - f)
    return forecasts


def largest_gamma():
    """γ"""
    alpha = 0.4
    ceiling = alpha**2 / (2 - alpha)
    return ceiling / alpha


def steady_error():
    """the forecast error"""
    growth, A = 3, 0.2
    return growth / A


def theil_u(y, f):
    """Return Theil's U, scoring both rules on the times from the second onwards."""
    return np.sqrt(np.sum((y - f)[1:] ** 2) / np.sum(np.diff(y) ** 2))


EXERCISES = [
    Calculation(
        id="07-one-step",
        title="One error, two corrections",
        statement="""
        Last month a settled trend model had level 100 and growth 5. Its adaptive vector is
        $(0.36, 0.04)$. This month's observation is 130. What is the forecast for three months from now?
        """,
        solution=three_ahead,
        rtol=1e-3,
        mistakes=[
            Mistake(
                100 + 0.36 * 30 + 3 * (5 + 0.04 * 30),
                "You measured the error from last month's level. The forecast was that level plus the growth.",
            ),
            Mistake(129, "The level is right, but the same error also corrects the growth."),
            Mistake(
                127, "The correction is added to the forecast of 105, not to the old level of 100."
            ),
        ],
        hints=[
            "What was the forecast for this month, and so what is the error?",
            "e = 25. Update both states, then use m + 3b.",
        ],
        praise="The growth moved by only 1, but that counts once for every step ahead.",
        reasoning="The level becomes $105 + 9 = 114$ and the growth $5 + 1 = 6$, so the forecast is 132.",
    ),
    Coding(
        id="07-holt",
        title="The settled filter in five lines",
        statement="""
        Write the second-order filter with a fixed adaptive vector $(A_1, A_2)$. Each forecast must
        be made before its own observation is seen.
        """,
        solution=holt,
        cases=[
            dict(y=np.array([12.0, 15, 15, 21, 22, 20]), m=10, b=1, A1=0.5, A2=0.1),
            dict(y=np.array([3.0, -1, 0, -4]), m=4, b=-2, A1=0.75, A2=0.25),
        ],
        mistakes=[
            Mistake(
                lambda y, m, b, A1, A2: holt(y, m, b, A1, A1 * A2),
                "You used A₂ as Holt's γ, on the change in level. It multiplies the error itself: A₂ = αγ.",
            ),
            Mistake(
                lambda y, m, b, A1, A2: holt([*y, 0], m, b, A1, A2)[1:],
                "Each of your forecasts is for the next time. Record it before the update.",
            ),
            Mistake(
                _forgetting_to_grow,
                "Your level never receives its growth. It starts each update from m + b.",
            ),
        ],
        hints=[
            "In each round: forecast, record, find the error, correct.",
            "With f = m + b, the new level is f + A1 * e and the new growth is b + A2 * e.",
        ],
        praise="That is Holt's method, with α = A₁ and γ = A₂/A₁.",
        reasoning="""
        No variances appear, because their only job was to supply $A$. That is also what the rule
        cannot do: say how sure it is, or learn faster at the start and after a gap.
        """,
    ),
    Calculation(
        id="07-lag",
        title="A level chasing a line",
        statement="""
        A series rises by exactly 3 a month, with no noise. It is forecast by a local level whose
        adaptive coefficient has settled at 0.2. What does the one-step forecast error settle at?
        """,
        solution=steady_error,
        mistakes=[
            Mistake(
                12,
                "That is how far the level trails after its update. By the next month the series has moved again.",
            ),
            Mistake(
                3,
                "The error would be 3 if the level caught up fully each month. It makes up only a fifth.",
            ),
            Mistake(3 / 0.8, "The level takes on the share A of each error, not 1 − A."),
        ],
        hints=[
            "If the error is steady, how fast must the forecast be rising?",
            "The forecast rises by Ae each month.",
        ],
        praise="The forecast runs five months behind, for ever.",
        reasoning="""
        To keep pace the forecast must rise by 3 a month, and it rises by $Ae$, so $e = 15$. A long
        run of errors of one sign is the mark of a missing growth term.
        """,
    ),
    Calculation(
        id="07-ceiling",
        title="Is Holt allowed?",
        statement="""
        A planner runs Holt's method with weight $\\alpha = 0.4$ on the level. What is the largest
        weight $\\gamma$ on the slope for which her rule is the limit of a linear growth model?
        """,
        solution=largest_gamma,
        mistakes=[
            Mistake(
                0.1, "That is the ceiling on A₂. Holt's γ acts on the change in level, so A₂ = αγ."
            ),
            Mistake(
                (1 - 0.6**0.5) ** 2 / 0.4,
                "That is Brown's choice, the single discount. A linear growth model can go about twice as high.",
            ),
            Mistake(
                1,
                "Holt's formulas run with any γ up to 1, but beyond some point they need a negative W₁.",
            ),
        ],
        hints=[
            "W₁ is proportional to A₁² + A₁A₂ − 2A₂, and cannot be negative.",
            "Put A₁ = α and A₂ = αγ.",
        ],
        praise="At that value W₁ = 0, and the model is an integrated random walk.",
        reasoning="$\\gamma \\le \\alpha/(2 - \\alpha) = 0.25$. So the popular choice $\\gamma = \\alpha$ is always outside the linear growth family.",
    ),
    Coding(
        id="07-theil",
        title="Better than doing nothing?",
        statement="""
        `f[t]` is a forecast of `y[t]`. Compute the ratio of its root mean square error to that of
        the rule that repeats the last observation.
        """,
        solution=theil_u,
        cases=[
            dict(y=np.array([10.0, 12, 15, 14, 18]), f=np.array([0.0, 11, 13, 17, 16])),
            dict(y=np.array([5.0, 3, 4]), f=np.array([4.0, 6, 1])),
        ],
        mistakes=[
            Mistake(
                lambda y, f: theil_u(y, f) ** 2,
                "That is the ratio of the mean squares. Take its root.",
            ),
            Mistake(
                lambda y, f: np.sqrt(np.sum((y - f) ** 2) / np.sum(np.diff(y) ** 2)),
                "You charged the model for the first time, when the no-change rule has no forecast.",
            ),
            Mistake(
                lambda y, f: np.sqrt(np.mean((y - f) ** 2) / np.mean(np.diff(y) ** 2)),
                "Your two averages cover different times. Drop the model's first error.",
            ),
        ],
        hints=[
            "The errors of the no-change rule are `np.diff(y)`.",
            "Compare those with `(y - f)[1:]`.",
        ],
        praise="Below 1 the model earns its keep.",
        reasoning="A first forecast from a vague prior can be wildly wrong, and would swamp the rest. Always score rivals on the same times.",
    ),
    Judgement(
        id="07-which-order",
        title="Line or parabola?",
        statement="""
        Average `co2_monthly` by calendar year. Filter it, with no prior, by `dlm.polynomial(n,
        discount=d)` for orders 1 to 3 and discounts 0.3, 0.5, 0.7 and 0.9, and hand all twelve to
        `dlm.compare_models`. Which order wins? Would you have said the same if you had tried only
        $\\delta = 0.9$?
        """,
        hints=[
            "`y = co2.groupby(co2.index.year).mean()` gives the yearly series.",
            "Find the best discount for each order before you compare the orders.",
        ],
        reasoning="""
        Order 2 wins, with a discount near 0.5, and order 1 is hopeless. At $\\delta = 0.9$ alone,
        order 3 wins easily: over a long memory the record does curve, and a line cannot follow it.
        A short memory does the same job with one state fewer. So orders must be compared each at
        its own best discount, which rises with the order. For a forecast decades ahead, none of
        these one-step scores settles the matter.
        """,
    ),
]
