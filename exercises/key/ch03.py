"""Exercises for chapter 3, Dynamic regression."""

import numpy as np

import dlm_teach as dlm
from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def slope_step(m, C, F, Y, V, delta):
    """Return the slope's posterior (m, C) after seeing Y with regressor F."""
    R = C / delta
    Q = F**2 * R + V
    A = F * R / Q
    return m + A * (Y - F * m), R * V / Q


def rescaled():
    """three numbers: m0, C0, W"""
    return 10 / 1000, 100 / 1000**2, 0.05 / 1000**2


def idle_variance():
    """C after the twelfth month"""
    return 0.02 / 0.8**12


def best_discount(x, y, deltas, prior):
    """Return the entry of deltas with the highest one-step log likelihood."""
    fit = dlm.filter(dlm.regression(x, discount=dlm.each(deltas)), y, prior)
    return deltas[np.argmax(fit.loglik)]


def _choosing_by(score):
    def choose(x, y, deltas, prior):
        fit = dlm.filter(dlm.regression(x, discount=dlm.each(deltas)), y, prior)
        return deltas[np.argmin(score(fit))]

    return choose


COMPANY = dlm.datasets.load("company_sales_market")
SHARE = dict(
    x=COMPANY["total_market"], y=COMPANY["company_sales"], prior=dlm.Prior(0.45, 0.0025, 1, 1)
)

EXERCISES = [
    Coding(
        id="03-one-step",
        title="One step for a slope",
        statement="""
        Write one cycle of regression through the origin, with a discount factor and known $V$.
        First guess: if $F$ is negative and $Y$ is above its forecast, which way does the slope go?
        """,
        solution=slope_step,
        cases=[
            dict(m=2, C=0.4, F=-3, Y=-4, V=1.5, delta=0.8),
            dict(m=0.5, C=0.09, F=10, Y=8, V=4, delta=0.9),
        ],
        mistakes=[
            Mistake(
                lambda m, C, F, Y, V, delta: slope_step(m, C, F, Y, V, 1),
                "The slope has had no chance to drift. Discount C before you forecast.",
            ),
            Mistake(
                lambda m, C, F, Y, V, delta: slope_step(m, C, F, Y, V, 1 / delta),
                "Your discount removed uncertainty. Divide by δ.",
            ),
            Mistake(
                lambda m, C, F, Y, V, delta: slope_step(m, C, F, Y - m + F * m, V, delta),
                "Your error is Y − m, but m is a slope. The forecast of Y is F times it.",
            ),
        ],
        hints=[
            "Start with R = C/δ. What are the mean and variance of Fθ + ν?",
            "Q = F²R + V and A = FR/Q; then m + Ae and RV/Q.",
        ],
        praise="With F negative, a positive error lowers the slope.",
        reasoning="""
        $A$ is the covariance of the slope with $Y$, which is $FR$, over the variance of $Y$.
        The covariance carries the sign of $F$.
        """,
    ),
    Calculation(
        id="03-units",
        title="Counting cows in thousands",
        statement="""
        The milk model had $m_0 = 10$, $C_0 = 100$ and $W = 0.05$, with cows in millions. A
        colleague counts them in thousands, and leaves the milk as it is. Which three settings
        give her exactly the same forecasts?
        """,
        solution=rescaled,
        atol=0,
        mistakes=[
            Mistake(
                (0.01, 0.1, 0.00005),
                "The mean is right, but a variance scales with the square of the units.",
            ),
            Mistake(
                (1e4, 1e8, 5e4),
                "Her regressor is 1,000 times larger, so her slope must be smaller.",
            ),
            Mistake(
                (0.01, 1e-4, 0.05),
                "W is a variance of the slope too. Left at 0.05, it would make the model forget everything.",
            ),
        ],
        hints=[
            "The product Fθ must not change.",
            "Her slope is θ/1000. What is the variance of θ/1000?",
        ],
        praise="A discount factor would have needed no change at all.",
        reasoning="Dividing the slope by 1,000 divides its mean by 1,000 and all its variances by a million.",
    ),
    Calculation(
        id="03-idle-year",
        title="A year without advertising",
        statement="""
        The effect of advertising has variance $C = 0.02$ and is discounted at 0.8 a month. For
        twelve months sales are recorded as usual but there is no advertising, so $F_t = 0$. What
        is $C$ at the end?
        """,
        solution=idle_variance,
        mistakes=[
            Mistake(
                0.02, "Nothing is learned, true, but the discount is still applied each month."
            ),
            Mistake(
                0.02 + 12 * 0.005,
                "That holds W at its first value, as across a gap. These months are observed, so each discount acts on the last one's result.",
            ),
            Mistake(
                0.02 * 0.8**12,
                "Discounting makes a variance grow. It is the precision that shrinks.",
            ),
        ],
        hints=["Put F = 0 in the formula for C.", "C = R = (last month's C)/δ, twelve times over."],
        praise="The variance has grown nearly fifteenfold, so the next campaign's first month will all but set the effect.",
        reasoning="""
        With $F_t = 0$, $C_t = C_{t-1}/\\delta$, which compounds to 0.29. For a regressor that is
        often idle, use a discount near 1 or a fixed $W$.
        """,
    ),
    Coding(
        id="03-choose-discount",
        title="Let the forecasts choose",
        statement="""
        Use the library to choose a discount factor for the regression of `y` on `x` through the
        origin, with $V$ learned from the given prior. Try to do it in one call of `dlm.filter`.
        """,
        solution=best_discount,
        cases=[
            SHARE | dict(deltas=np.linspace(0.05, 1, 20)),
            SHARE | dict(deltas=np.array([0.99, 0.3, 0.7])),
        ],
        mistakes=[
            Mistake(
                _choosing_by(lambda fit: fit.loglik),
                "That is the least likely discount. A log likelihood is better when it is higher.",
            ),
            Mistake(
                _choosing_by(lambda fit: fit.mse),
                "That has the least squared error, which ignores whether the intervals are honest. Use the likelihood.",
            ),
            Mistake(
                _choosing_by(lambda fit: fit.S[-1]),
                "The smallest S belongs to the model that calls everything drift. Score the forecasts instead.",
            ),
        ],
        hints=[
            "`discount=dlm.each(deltas)` runs them all.",
            "`fit.loglik` then has one entry for each; use `np.argmax`.",
        ],
        praise="For the market share it picks 0.65.",
        reasoning="Each term of the likelihood is a true forecast, so a more flexible model gets no free reward.",
    ),
    Judgement(
        id="03-suspect-prices",
        title="Two suspect prices",
        statement="""
        Load `canned_product_share` and regress `share_minus_42` on `price`, with `W=0.01`,
        `dlm.noise(0.2)` and `dlm.Prior(m=-1, C=0.1)`. Look at `fit.e / np.sqrt(fit.Q)`. Is the
        slope drifting, or is something else going on? What would you do next?
        """,
        hints=[
            "Drift gives a long run of modest errors. What do you see?",
            "Plot share against price, and find quarters 5 and 6.",
        ],
        reasoning="""
        Quarters 5 and 6 have standardised errors below −4, and drag the slope almost to zero,
        which causes a third large error in quarter 7. In both, the price is low and the share is low, against the
        pattern of all the other quarters; with the signs of those two prices reversed, they fit
        well. That looks like a copying error rather than drift, and a larger $W$ would only chase
        it. Check the records. Until you can, treat the two quarters as missing, and say so.
        """,
    ),
]
