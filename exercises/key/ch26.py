"""Exercises for chapter 26, Airline bookings."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def expected_total():
    """the expected total number of bookings"""
    demand = (12 + 15) / (0.5 + 0.4)
    return 15 + 0.6 * demand


def vague_demand():
    """two numbers: the mean demand for q = 0.5, and for q = 10"""
    return np.exp(3 + np.array([0.5, 10]) / 2)


def equivalent(f, q, f_star, q_star):
    """Return y and V of the normal observation that turns N[f, q] into N[f_star, q_star]."""
    V = 1 / (1 / q_star - 1 / q)
    return f + V * (f_star - f) / q_star, V


def next_week(Q, delta):
    """Return the variance matrix after the oldest flight departs and a new one opens."""
    keep = [*range(1, len(Q)), len(Q) - 1]
    Q = Q[np.ix_(keep, keep)]
    Q[-1, -1] /= delta
    return Q


def _independent(Q, delta):
    Q = next_week(Q, delta)
    Q[-1, :-1] = Q[:-1, -1] = 0
    return Q


EXERCISES = [
    Calculation(
        id="26-final-total",
        title="How full will it be?",
        statement="""
        A flight's demand has a gamma prior with shape 12 and rate 0.5. The weeks so far carry 40%
        of the booking curve, and have brought 15 bookings. How many do you expect in all?
        """,
        solution=expected_total,
        mistakes=[
            Mistake(
                30,
                "That is the mean of the demand φ. But 15 bookings are already certain: forecast only the rest.",
            ),
            Mistake(37.5, "Scaling up ignores the prior, which is worth half a flight."),
            Mistake(18, "Those are the bookings still to come. Add the ones in hand."),
            Mistake(
                15 + 0.6 * 27 / 1.5,
                "You added a whole flight's exposure to the rate. Only 0.4 has passed.",
            ),
        ],
        hints=[
            "Update the gamma with 15 events and an exposure of 0.4.",
            "The posterior mean is 30, and 60% of the curve is left.",
        ],
        praise="The total exceeds the estimated demand, because the good luck so far is kept.",
        reasoning="The posterior is G[27, 0.9], with mean 30. The rest of the curve should bring 18, making 33.",
    ),
    Calculation(
        id="26-vague",
        title="The cost of an open mind",
        statement="""
        Log demand has the prior N[3, q]. To let the data speak, a colleague raises $q$ from 0.5
        to 10. What mean demand does each prior imply?
        """,
        solution=vague_demand,
        mistakes=[
            Mistake(
                np.exp([3, 3]),
                "That is the median, which stays put. The mean feels the long right tail.",
            ),
            Mistake(np.exp([3.5, 13]), "Nearly: the exponent gains half the variance."),
        ],
        hints=["If λ is N[f, q], what is the mean of e^λ?", "It is exp(f + q/2)."],
        praise="The open-minded prior expects to fill the cabin a hundred times over.",
        reasoning="""
        The means are 25.8 and 2,981. On a log scale $q = 0.5$ is already generous, since its 95%
        interval runs from a quarter of the median to four times it.
        """,
    ),
    Coding(
        id="26-equivalent",
        title="The equivalent observation",
        statement="""
        A count has moved a log demand from N[f, q] to N[f*, q*], with $q^* < q$. Find the value
        $y$ and the variance $V$ of a normal observation of it that would have done the same.
        What happens to each as $q^*$ approaches $q$?
        """,
        solution=equivalent,
        cases=[
            dict(f=3.0, q=0.05, f_star=3.1, q_star=0.04),
            dict(f=2.0, q=0.5, f_star=1.6, q_star=0.2),
        ],
        mistakes=[
            Mistake(
                lambda f, q, f_star, q_star: (f_star, 1 / (1 / q_star - 1 / q)),
                "V is right, but the posterior mean goes only part of the way to y. So y lies beyond it.",
            ),
            Mistake(
                lambda f, q, f_star, q_star: (f + (f_star - f) * q / (q - q_star), q - q_star),
                "y is right, but it is precisions that add, and not variances.",
            ),
        ],
        hints=["1/q* = 1/q + 1/V.", "The mean moves by the share q*/V of the error y − f."],
        praise="As q* nears q both run off to infinity, but (y − f)/V stays finite. That is a zero count.",
        reasoning="Solve the two normal updating equations backwards. The ratio $(y - f)/V$ is the joint update's $z$.",
    ),
    Coding(
        id="26-next-week",
        title="One departs, one opens",
        statement="""
        $Q$ is the variance matrix of the open flights' log demands, oldest first. The oldest
        departs. A new flight opens, whose log demand is the newest one's plus an independent step
        that divides its variance by $\\delta$. Return the new matrix, which has the same size.
        """,
        solution=next_week,
        cases=[
            dict(
                Q=np.array([[0.02, 0.015, 0.01], [0.015, 0.03, 0.025], [0.01, 0.025, 0.04]]),
                delta=0.8,
            )
        ],
        mistakes=[
            Mistake(
                lambda Q, delta: next_week(Q, 1) / delta,
                "You discounted every flight. A flight's demand is fixed once it opens: only the new one takes a step.",
            ),
            Mistake(
                _independent,
                "The step is independent, but the flight is not. It inherits its predecessor's covariances.",
            ),
        ],
        hints=[
            "Cov(λ + ω, anything earlier) is Cov(λ, that thing).",
            "Index with `np.ix_`, repeating the last position.",
        ],
        praise="Those inherited covariances are how a busy old flight raises the forecast for a new one.",
        reasoning="Dropping a row and column marginalises a normal. Copying one adds a duplicate, which the step then loosens.",
    ),
    Judgement(
        id="26-early-birds",
        title="Early birds",
        statement="""
        The airline offers a discount for booking in the first week. Total demand does not change,
        but the first week's share rises from 20% to 40%, and nobody tells the model. What happens
        to its forecasts for newly opened flights? How could you tell this from a real boom?
        """,
        hints=[
            "What does the model conclude from twice the usual count in week 1?",
            "Compare the errors by week of sale.",
        ],
        reasoning="""
        It over-forecasts the newest flights, then marks them down as their later weeks disappoint.
        A boom gives positive errors in every week of the sale, and they fade as the level adapts.
        A changed curve gives positive errors in week 1 and negative ones later, and they persist.
        So keep the errors separately for each week of the curve, and re-estimate it when they part.
        """,
    ),
]
