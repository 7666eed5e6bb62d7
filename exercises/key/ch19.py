"""Exercises for chapter 19, Gibbs sampling, outliers and breaks."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def conditional_of_W():
    """two numbers: shape, rate"""
    steps = np.diff([10, 12, 11, 14, 14])
    return 3 + len(steps) / 2, 2 + steps @ steps / 2


def conditional_of_V(y, level, weights, shape, rate):
    """Return the shape and rate of the gamma distribution of 1/V. A NaN in y is a gap."""
    seen = ~np.isnan(y)
    squares = weights * (y - level) ** 2
    return shape + seen.sum() / 2, rate + squares[seen].sum() / 2


def prior_in_new_units():
    """two numbers: shape, rate"""
    return 2, 0.5 * 100**2


EXERCISES = [
    Calculation(
        id="19-one-draw",
        title="Half a sweep by hand",
        statement="""
        In a local level model, $1/W$ has a gamma prior with shape 3 and rate 2. The path just
        drawn is $\\theta_0, \\dots, \\theta_4 = 10, 12, 11, 14, 14$. From which gamma distribution is
        the next $1/W$ drawn?
        """,
        solution=conditional_of_W,
        mistakes=[
            Mistake((5.5, 9), "Five states make only four steps."),
            Mistake(
                (4.5, 7),
                "You dropped the step from time 0 to time 1. It has variance W like the others.",
            ),
            Mistake(
                (7, 16), "Each error adds a half to the shape, and half its square to the rate."
            ),
        ],
        hints=["Find the evolution errors first.", "They are 2, −1, 3 and 0."],
        praise="The observations do not appear: given the path, they say nothing more about W.",
        reasoning="Four errors with squares adding to 14 give shape $3 + 2$ and rate $2 + 7$.",
    ),
    Coding(
        id="19-weights-and-gaps",
        title="Outliers and gaps together",
        statement="""
        Each observation is `level[t]` plus a normal error of variance `V / weights[t]`, and $1/V$
        has a gamma prior. Write its conditional distribution, given the levels and the weights.
        """,
        solution=conditional_of_V,
        cases=[
            dict(
                y=np.array([3, np.nan, 14, 5]),
                level=np.array([4, 4.5, 4, 3]),
                weights=np.array([1.2, 1, 0.05, 0.8]),
                shape=2,
                rate=1,
            ),
            dict(
                y=np.array([np.nan, np.nan, 1]),
                level=np.array([2, 2, 3]),
                weights=np.array([1, 1, 0.5]),
                shape=1,
                rate=3,
            ),
        ],
        mistakes=[
            Mistake(
                lambda y, level, weights, shape, rate: (
                    shape + len(y) / 2,
                    conditional_of_V(y, level, weights, shape, rate)[1],
                ),
                "You counted each gap as an error of zero, which would drag V down.",
            ),
            Mistake(
                lambda y, level, weights, shape, rate: conditional_of_V(
                    y, level, 1 / weights, shape, rate
                ),
                "Dividing by the weight makes an outlier count for more. It should count for less.",
            ),
            Mistake(
                lambda y, level, weights, shape, rate: conditional_of_V(y, level, 1, shape, rate),
                "Without the weights, one outlier inflates V for the whole series.",
            ),
        ],
        hints=[
            "Which multiple of each error has variance exactly V?",
            "Sum weights × squared errors over the observed times, and count only those times.",
        ],
        praise="An error of 10 with weight 0.05 counts about as much as an ordinary error of 2.",
        reasoning="Each error times the square root of its weight has variance $V$, so the usual update applies to those. A gap supplies no error.",
    ),
    Calculation(
        id="19-units",
        title="The same opinion in other units",
        statement="""
        For a series in metres, you gave $1/W$ a gamma prior with shape 2 and rate 0.5. A colleague
        has the same series in centimetres. Which shape and rate express the same opinion?
        """,
        solution=prior_in_new_units,
        mistakes=[
            Mistake(
                (2, 0.5), "The same numbers now say that the steps are a hundred times smaller."
            ),
            Mistake((2, 50), "The rate has the units of a variance, not of a standard deviation."),
            Mistake(
                (2, 0.00005), "The precision gets smaller, and its mean is shape divided by rate."
            ),
        ],
        hints=[
            "The prior is worth 2 × shape errors whose squares add up to 2 × rate.",
            "What happens to the number of those errors, and to their squares?",
        ],
        praise="So no rate can be vague for every series.",
        reasoning="The number of imaginary errors is unchanged, and each square grows 10,000 times.",
    ),
    Judgement(
        id="19-nile-break",
        title="A break or a bad year?",
        statement="""
        Run `dlm.gibbs` on the `flow` column of `nile`, with `dlm.DLM(F=1, G=1, V=15000, W=100)`,
        `V_prior=(1, 10000)`, `W_prior=(1, 50)`, `V_dof=4`, `W_dof=1` and `draws=10000`. Which years
        have the smallest `V_weights` and `W_weights`? Now make the last year's flow 300, and run
        it again. Can the model say what kind of event that was?
        """,
        hints=[
            "`run.index[run.W_weights[:, 0].argmin()]` names a year.",
            "What distinguishes an outlier from a break, and when do you get to see it?",
        ],
        reasoning="""
        The smallest observation weight is in 1913, a single very dry year. The smallest evolution
        weight is in 1899, after which the flow stayed low. A mean weight need not be near zero,
        since the paths disagree about the exact year of the fall. For the altered last year both
        weights drop, to about 0.4 and 0.7. The model hedges, in proportions set by how often it
        expects each kind of large error. An outlier and a break differ only in what happens next.
        """,
    ),
]
