"""Exercises for chapter 22, From Wiener to robust filters."""

import numpy as np
from scipy import stats

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def two_weights():
    """two numbers: the weights on Y_t and on Y_{t-1}"""
    return np.linalg.solve([[5, 2], [2, 5]], [2, 1])


def share_passed(h, period):
    """Return the factor by which Σ h[v] Y[t - v] multiplies the height of a wave."""
    omega = 2 * np.pi / period
    return abs(np.sum(h * np.exp(-1j * omega * np.arange(len(h)))))


def robust_update(a, R, Y, chances, variances):
    """Return m and C, when the noise has variance variances[j] with probability chances[j]."""
    Q = R + variances
    p = chances * stats.norm.pdf(Y, a, np.sqrt(Q))
    p = p / p.sum()
    means = a + R / Q * (Y - a)
    m = p @ means
    return m, p @ (R * variances / Q + (means - m) ** 2)


def _blend(a, R, Y, p, variances, spread=1):
    p, means = p / p.sum(), a + R / (R + variances) * (Y - a)
    return p @ means, p @ (R * variances / (R + variances) + spread * (means - p @ means) ** 2)


def after_a_jump():
    """m"""
    V, Y, chances, R = 1, 6, np.array([0.95, 0.05]), np.array([1, 24])
    p = chances * stats.norm.pdf(Y, 0, np.sqrt(R + V))
    g = (p / p.sum()) @ (Y / (R + V))
    return Y - V * g


EXERCISES = [
    Calculation(
        id="22-two-weights",
        title="Wiener with a short memory",
        statement="""
        A stationary series with mean zero has autocovariances 5, 2 and 1 at lags 0, 1 and 2. Find the
        best linear predictor of $Y_{t+1}$ from $Y_t$ and $Y_{t-1}$ alone, to three decimals.
        """,
        solution=two_weights,
        rtol=0.01,
        mistakes=[
            Mistake(
                (0.4, 0.2),
                "Those are the weights for each value used alone. The two overlap, so solve for them together.",
            ),
            Mistake((1, 0), "You have predicted Y_t itself. The right-hand side starts at lag 1."),
            Mistake(
                (1 / 21, 8 / 21),
                "Right numbers, wrong order: the newer value gets the larger weight.",
            ),
        ],
        hints=[
            "The error must be uncorrelated with Y_t, and with Y_{t−1}.",
            "5h₀ + 2h₁ = 2 and 2h₀ + 5h₁ = 1.",
        ],
        praise="The older value adds little once the newer one is known.",
        reasoning="""
        The weights are $8/21$ and $1/21$. This series is an AR(1) signal with $\\phi = 0.5$ plus
        noise. Without the noise the second weight would be zero, as the newest value would say it all.
        """,
    ),
    Coding(
        id="22-transfer",
        title="What does an average keep?",
        statement="""
        A wave of the given period goes through a weighted average with weights `h`, newest first.
        By what factor is its height multiplied? Guess first for a plain four-term average and a period of 4.
        """,
        solution=share_passed,
        cases=[
            dict(h=np.array([0.5, 0.3, 0.2]), period=8),
            dict(h=np.full(4, 0.25), period=4),
            dict(h=np.array([1.0, -1]), period=3),
        ],
        mistakes=[
            Mistake(
                lambda h, period: share_passed(h, period) ** 2,
                "That is the factor for the variance, or the spectrum. The height goes by its root.",
            ),
            Mistake(
                lambda h, period: h @ np.cos(2 * np.pi / period * np.arange(len(h))),
                "You kept only the real part. The filter also delays the wave, so take the modulus.",
            ),
            Mistake(
                lambda h, period: share_passed(h, 2 * np.pi * period),
                "The frequency is 2π/period, in radians a step.",
            ),
        ],
        hints=[
            "Put Y_t = exp(iωt) into the average and take out the factor exp(iωt).",
            "You want |Σ h[v] exp(−iωv)|.",
        ],
        praise="A four-term average removes a wave of period 4 entirely, which is why it is used on quarterly data.",
        reasoning="The modulus of the transfer function is the change in height, and its angle is the delay. Differencing, the third case, makes fast waves larger.",
    ),
    Coding(
        id="22-mixture-update",
        title="An update that doubts",
        statement="""
        The state has prior N[a, R], and `Y` is the state plus noise from a mixture of normals with mean
        zero. Return the exact posterior mean and variance.
        """,
        solution=robust_update,
        cases=[
            dict(a=0, R=1, Y=4, chances=np.array([0.95, 0.05]), variances=np.array([1.0, 25])),
            dict(
                a=10,
                R=3,
                Y=5,
                chances=np.array([0.8, 0.15, 0.05]),
                variances=np.array([1.0, 9, 100]),
            ),
        ],
        mistakes=[
            Mistake(
                lambda a, R, Y, chances, variances: _blend(a, R, Y, chances, variances),
                "You blended with the prior chances. Y itself says which kind of reading it probably is.",
            ),
            Mistake(
                lambda a, R, Y, chances, variances: _blend(
                    a, R, Y, chances * stats.norm.pdf(Y, a, np.sqrt(R + variances)), variances, 0
                ),
                "The mean is right. The variance must also include the disagreement between the kinds' means.",
            ),
            Mistake(
                lambda a, R, Y, chances, variances: _blend(
                    a, R, Y, chances * stats.norm.pdf(Y, a, np.sqrt(variances)), variances
                ),
                "Judge each kind by its forecast variance R + V. The state is uncertain too.",
            ),
        ],
        hints=[
            "Do an ordinary update for each kind, and weight it by chance times forecast density.",
            "The variance of a blend is the mean of the variances plus the variance of the means.",
        ],
        praise="In the first case C is 1.46, above the prior's 1.",
        reasoning="""
        At $Y = 4$ the two explanations are about equally likely, and they put the state at 2 and at
        0.15. That disagreement is what raises the variance, and it makes the next reading count for more.
        """,
    ),
    Calculation(
        id="22-heavy-prior",
        title="Tails on the other side",
        statement="""
        Now the noise is N[0, 1], and it is the prior that is a mixture: N[0, 1] with probability 0.95,
        and N[0, 24] with probability 0.05, for a jump. You observe 6. What is the posterior mean?
        """,
        solution=after_a_jump,
        mistakes=[
            Mistake(
                0.95 * 3 + 0.05 * 5.76,
                "You used the prior chance of a jump. After a 6 it is far more likely than 5%.",
            ),
            Mistake(
                6 * 2.15 / 3.15,
                "That treats the prior as one normal with variance 2.15, which gives a linear filter again.",
            ),
            Mistake(
                6 - after_a_jump(),
                "That is V times the score: the part of Y that is put down to noise. Take it away from Y.",
            ),
        ],
        hints=[
            "The forecast density is a mixture with variances 2 and 25. How likely is each part, given 6?",
            "Blend the two means, 3 and 5.76. Or use m = Y − Vg(Y).",
        ],
        praise="Had the noise been the mixture, the same 6 would have been all but ignored.",
        reasoning="A jump has posterior probability 0.98, so $m = 5.71$. The forecast density is nearly the same as for blunders, and the conclusion is the opposite.",
    ),
    Judgement(
        id="22-which-tails",
        title="Would you clip it?",
        statement="""
        Filter the `nile` flows with `dlm.DLM(F=1, G=1, V=15099, W=1469)`, and list the standardised
        errors `fit.e / np.sqrt(fit.Q)` beyond 2.4 in size. Look at the years that follow 1899 and 1913.
        What would a filter that distrusts large errors get right and wrong? Could it have known at the time?
        """,
        hints=[
            "Plot the flows with `fit.m`.",
            "After which of the two years do the errors keep the same sign?",
        ],
        reasoning="""
        The list is 1899, 1913 and 1916, and the first two are both falls of 2.5 or more. After 1913 the river comes straight back, so
        discounting that reading is right. After 1899 it stays low, and the errors are negative for
        years: the ordinary filter is already too slow there, and a robust one would be slower. On the
        day the two look alike, so no function of one error can treat both well. That takes outside
        knowledge, or a model with both kinds of event that is allowed to change its mind.
        """,
    ),
]
