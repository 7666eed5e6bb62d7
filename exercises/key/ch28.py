"""Exercises for chapter 28, Your own data."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def in_units():
    """three numbers: lower end, median, upper end"""
    return np.exp(6 + np.array([-1.645, 0, 1.645]) * np.sqrt(0.09))


def naive_ahead(y, period, steps):
    """Return the seasonal naive forecasts of the next `steps` values of the array y."""
    return y[-period:][np.arange(steps) % period]


def gain_from_logs():
    """the log likelihood of the model in logs, less that of the other"""
    return (150 - 100 * 5.5) - (-420)


EXERCISES = [
    Calculation(
        id="28-undo-the-logs",
        title="Back from logarithms",
        statement="""
        A model forecasts the natural logarithm of next month's sales as N[6, 0.09], where 0.09
        is the variance. Give the median and the central 90% interval for the sales themselves.
        The normal distribution's 95% point is 1.645.
        """,
        solution=in_units,
        mistakes=[
            Mistake(
                np.exp(6 + np.array([-1.645, 0, 1.645]) * 0.09),
                "0.09 is a variance. The interval needs its square root.",
            ),
            Mistake(
                np.exp(6) + np.array([-1.645, 0, 1.645]) * np.exp(0.3),
                "You undid the logarithm of the centre and the spread separately. Find the interval in logs first, and undo its ends.",
            ),
            Mistake(
                np.exp([6 - 1.645 * 0.3, 6.045, 6 + 1.645 * 0.3]),
                "The ends are right, but your centre is the mean. The median needs no correction.",
            ),
        ],
        hints=[
            "An increasing function carries quantiles to quantiles.",
            "In logs the interval is 6 ± 1.645 × 0.3. Apply exp to each number.",
        ],
        praise="The interval is lopsided: it reaches 257 above the median and only 157 below.",
        reasoning="""
        The three points in logs are 5.507, 6 and 6.493, which give 246, 403 and 661. The mean,
        $e^{6 + 0.09/2} = 422$, is higher than the median because of the long upper tail.
        """,
    ),
    Coding(
        id="28-seasonal-naive",
        title="The forecast to beat",
        statement="""
        The seasonal naive forecast of any future time is the latest observed value from the same
        season. Write it for a series with no gaps. The series need not hold a whole number of
        cycles, and `steps` may be more than `period`.
        """,
        solution=naive_ahead,
        cases=[
            dict(y=np.array([5.0, 9, 4, 2, 6, 11, 5, 3, 8, 12]), period=4, steps=6),
            dict(y=np.array([3.0, 1, 4]), period=1, steps=2),
        ],
        mistakes=[
            Mistake(
                lambda y, period, steps: np.full(steps, y[-1]),
                "That repeats the last value in every season. Each season has its own latest value.",
            ),
            Mistake(
                lambda y, period, steps: y[-steps:],
                "You went back `steps` rows, which is the same season only by luck. Go back one period.",
            ),
            Mistake(
                lambda y, period, steps: y[-period:][np.arange(1, steps + 1) % period],
                "Your seasons have slipped a step. The first forecast is y[-period].",
            ),
        ],
        hints=[
            "Which observed value is from the same season as the very next one?",
            "Take the last `period` values, and go round them as often as needed.",
        ],
        praise="It has no parameters, and a surprising number of models fail to beat it.",
        reasoning="""
        The last `period` values hold each season once, and start with the season that comes
        next. The remainder on division by `period` goes round them.
        """,
    ),
    Calculation(
        id="28-two-scales",
        title="Two scales, one contest",
        statement="""
        Two models forecast the same 100 observations. One, fitted to $Y$, has log likelihood
        −420. The other, fitted to $\\log Y$, has +150. The average of $\\log Y$ over those times is
        5.5. By how much is the second model really ahead?
        """,
        solution=gain_from_logs,
        mistakes=[
            Mistake(
                570,
                "Those are densities of different things. Turn the density of log Y into one of Y first.",
            ),
            Mistake(1120, "The correction has the wrong sign: p(y) is p(log y) divided by y."),
            Mistake(564.5, "Each of the 100 densities needs the correction, not only their sum."),
        ],
        hints=[
            "A unit of log Y covers about Y units of Y, so the density is spread more thinly.",
            "Subtract the sum of log Y from the second log likelihood.",
        ],
        praise="Logarithms still win, but 550 of their apparent lead of 570 came from the units.",
        reasoning="On the scale of $Y$ the second model scores $150 - 100 \\times 5.5 = -400$, which is 20 above −420.",
    ),
    Judgement(
        id="28-spent-hold-out",
        title="Forty tries at one examination",
        statement="""
        A colleague's model loses to Holt-Winters on the last 12 months. He tries forty
        other combinations of discounts and waves, finds one that wins on those months by 8%,
        and reports "8% more accurate on held-out data". What is wrong, and what should he do?
        """,
        hints=[
            "If all forty were equally good, what would the best of them look like on 12 points?",
            "Which data have played no part in the choice?",
        ],
        reasoning="""
        The 12 months chose the model, so they are now training data. The best of forty noisy
        scores flatters its owner even when all forty models are equally good, and 12 related
        errors are very noisy. The 8% is therefore biased upwards, and may be nothing but luck.

        He should choose by the one-step likelihood on the earlier data, which uses every
        observation, and then examine that one model. Repeating the whole procedure, choice
        included, from several earlier cuts gives a steadier verdict. Failing that, he can write
        down his forecasts today and wait for new months to arrive.
        """,
    ),
]
