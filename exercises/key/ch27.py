"""Exercises for chapter 27, Survival and shares."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def second_month():
    """two numbers: deaths, and days at risk"""
    days, died = np.array([12, 40, 45, 58, 200]), np.array([1, 1, 0, 1, 1])
    return died[(days > 30) & (days <= 60)].sum(), np.clip(days - 30, 0, 30).sum()


def still_alive(hazards, widths):
    """Return the probability of surviving to the end of each interval."""
    return np.exp(-np.cumsum(hazards * widths))


def next_shares():
    """three numbers: the posterior mean of each share"""
    r = 0.5 * (np.array([41, 17, 3]) - 1) + 1 + np.array([4, 3, 3])
    return r / r.sum()


EXERCISES = [
    Calculation(
        id="27-tally",
        title="Who counts, and for how long?",
        statement="""
        Five patients left a trial after 12, 40, 45, 58 and 200 days. All died then, except the
        third, who moved abroad. For the interval from day 30 to day 60, what are the count $Y$
        and the exposure $n$, in days?
        """,
        solution=second_month,
        mistakes=[
            Mistake(
                (2, 68),
                "You dropped the censored patient. He was at risk for 15 days, and did not die in them.",
            ),
            Mistake((3, 83), "The exposure is right, but moving abroad is not a death."),
            Mistake(
                (2, 120),
                "Four patients began the interval, but only one was at risk for all 30 days.",
            ),
            Mistake(
                (2, 53),
                "The man who lived 200 days was at risk throughout. Survivors are evidence too.",
            ),
        ],
        hints=[
            "Go through the patients. How many of days 31 to 60 did each spend under observation?",
            "They contribute 0, 10, 15, 28 and 30.",
        ],
        praise="That is a hazard of about 0.024 a day.",
        reasoning="Two deaths in $10 + 15 + 28 + 30 = 83$ days. Leaving out anyone who did not die would overstate the hazard.",
    ),
    Coding(
        id="27-curve",
        title="From hazards to a curve",
        statement="""
        The hazard is `hazards[i]` deaths per month at risk throughout an interval that lasts
        `widths[i]` months. Return the survival curve at the end of each interval.
        """,
        solution=still_alive,
        cases=[
            dict(hazards=np.array([0.9, 0.4, 0.2]), widths=np.array([1, 2, 3])),
            dict(hazards=np.array([2.0, 0.1]), widths=np.array([0.25, 6])),
        ],
        mistakes=[
            Mistake(
                lambda hazards, widths: np.cumprod(1 - hazards * widths),
                "A hazard is a rate and not a probability: it can exceed 1. Those who die early in an interval stop being at risk.",
            ),
            Mistake(
                lambda hazards, widths: np.exp(-hazards * widths),
                "Those are the chances of getting through each interval once it is reached. Combine them.",
            ),
            Mistake(
                lambda hazards, widths: np.exp(-np.cumsum(hazards)),
                "The intervals differ in length. Use the widths.",
            ),
        ],
        hints=[
            "Surviving a time u at hazard μ has the Poisson probability of no events.",
            "Multiply exp(−μu) over the intervals so far.",
        ],
        praise="The log of the curve is made of straight pieces, whose slopes are the hazards.",
        reasoning="The exponents add up to the cumulative hazard $H$, and the curve is $e^{-H}$.",
    ),
    Calculation(
        id="27-one-survey",
        title="One week of shares",
        statement="""
        Last week's posterior for three brands had density proportional to $\\prod \\pi_i^{r_i - 1}$,
        with $r = (41, 17, 3)$. Raise it to the power $\\delta = 0.5$, and then observe purchases of
        $(4, 3, 3)$. What are the posterior means of the shares, to three decimal places?
        """,
        solution=next_shares,
        mistakes=[
            Mistake(
                np.array([24.5, 11.5, 4.5]) / 40.5,
                "You halved r. The power acts on the exponents, which are r − 1.",
            ),
            Mistake(np.array([45, 20, 6]) / 71, "That is the static update. Discount first."),
            Mistake(
                np.array([23, 10.5, 3.5]) / 37,
                "You discounted this week's purchases too. They are not old yet.",
            ),
        ],
        hints=[
            "The new exponents are δ(r − 1).",
            "The prior is (21, 9, 2). Add the counts, and divide by the total.",
        ],
        praise="The discount pulls the means a little towards equal shares, which matters most for the smallest brand.",
        reasoning="The posterior has $r = (25, 12, 5)$, so the means are 0.595, 0.286 and 0.119.",
    ),
    Judgement(
        id="27-selection",
        title="A ratio that falls by itself",
        statement="""
        In group A everyone has a hazard of 0.2 a month. In group B half have 0.2 and half have 2,
        and nobody's hazard ever changes. Work out the ratio of B's hazard to A's at entry, and
        among those alive after three months. What does this say about an effect that a dynamic
        survival model finds to be fading?
        """,
        hints=[
            "After three months the two halves of B have survived in the proportions exp(−0.6) and exp(−6).",
            "The group's hazard is the average over those still alive.",
        ],
        reasoning="""
        The ratio starts at 5.5 and is 1.04 after three months, when fewer than 1 in 200 of B's
        survivors are of the high-risk kind. So a fading effect may be selection and not recovery,
        and the times of death alone cannot tell the two apart. The drifting model still gives the
        right outlook for a survivor about whom only the group is known. To say more needs finer
        groups, or a fresh measurement.
        """,
    ),
]
