"""Exercises for chapter 18, Maximum likelihood."""

import numpy as np

import dlm_teach as dlm
from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def log_likelihood():
    """one number"""
    e, Q = np.array([4, -3]), np.array([4, 4])
    return -np.sum(np.log(2 * np.pi * Q) + e**2 / Q) / 2


def sd_and_error():
    """two numbers: estimate, standard error"""
    sd = np.exp(6 / 2)
    return sd, sd / 2 * 0.8


def best_V(y, r):
    """Return the likeliest V when W = rV. The array y may have gaps."""
    fit = dlm.filter(dlm.DLM(F=1, G=1, V=1, W=r), y)
    return np.nanmean(fit.e**2 / fit.Q)


def _unit_fit(y, r):
    return dlm.filter(dlm.DLM(F=1, G=1, V=1, W=r), y)


EXERCISES = [
    Calculation(
        id="18-by-hand",
        title="A likelihood by hand",
        statement="""
        A local level has $V = 2$ and $W = 1$, and its level at time 0 is N[10, 1]. The
        observations are 14 and then 9. What is the log likelihood, with its $2\\pi$ terms?
        """,
        solution=log_likelihood,
        rtol=2e-3,
        mistakes=[
            Mistake(
                -(np.log(2 * np.pi * 4) + 4 + np.log(2 * np.pi * 5) + 1 / 5) / 2,
                "You forecast the second value from time 0. Update on the 14 first: each density is given the data before it.",
            ),
            Mistake(
                -(2 * np.log(2 * np.pi * 2) + 16 / 2 + 9 / 2) / 2,
                "The errors have variance Q, which holds the doubt about the level as well as V.",
            ),
            Mistake(
                -(np.log(16) + 4 + 9 / 4) / 2,
                "That leaves out the 2π terms, as R's dlm does. Put them back.",
            ),
        ],
        hints=[
            "Run the filter, and note e and Q at each step.",
            "At the first step R = 2, Q = 4 and A = ½, so m = 12 and C = 1.",
        ],
        praise="The two observations are correlated, but their forecast errors are not, so the terms simply add.",
        reasoning="""
        The first forecast is N[10, 4], with error 4. The level becomes N[12, 1], so the second is
        N[12, 4], with error −3. Then $\\ell = -\\log 8\\pi - (16 + 9)/8 = -6.35$.
        """,
    ),
    Calculation(
        id="18-delta-method",
        title="An error on another scale",
        statement="""
        A search over $\\psi = \\log W$ ends at 6, with a standard error of 0.8. Your reader wants
        the standard deviation $\\sqrt{W}$, which is in the data's units. Give its estimate, and
        its standard error by the delta method.
        """,
        solution=sd_and_error,
        mistakes=[
            Mistake(
                (np.exp(3), np.exp(3) * 0.8), "The derivative of exp(ψ/2) has a factor ½ in it."
            ),
            Mistake(
                (np.exp(3), np.exp(0.4)),
                "You put the error through the function. Multiply it by the function's slope instead.",
            ),
            Mistake(
                (np.exp(3), np.sqrt(np.exp(6) * 0.8)),
                "The root of W's error is not the error of W's root. Differentiate exp(ψ/2).",
            ),
        ],
        hints=[
            "Write the standard deviation as a function g of ψ.",
            "g(ψ) = exp(ψ/2), and the error is |g′| times 0.8.",
        ],
        praise="A relative error of 80% in a variance is one of 40% in its square root.",
        reasoning="""
        $g = e^3 = 20.1$ and $g' = g/2$, so the error is 8.03. For an interval it is better to
        transform the ends of $6 \\pm 1.96 \\times 0.8$, which gives 9.2 to 44.
        """,
    ),
    Coding(
        id="18-concentrate",
        title="One unknown fewer",
        statement="""
        Fix the ratio $r = W/V$ of a local level, and give it no prior. Multiplying $V$ by a
        constant then leaves every error $e_t$ alone and multiplies every $Q_t$ by that constant.
        Use this to find the likeliest $V$ from one run of `dlm.filter`, with no search. A fit's
        `e` is NaN wherever there was no forecast or no observation.
        """,
        solution=best_V,
        cases=[
            dict(y=np.array([12.0, 15, 11, np.nan, 18, 17, 21]), r=0.5),
            dict(y=np.array([3.0, 1, 4, 1, 5]), r=0.0),
        ],
        mistakes=[
            Mistake(
                lambda y, r: np.nanmean(_unit_fit(y, r).e ** 2),
                "The mean squared error estimates Q, which is more than V. Divide each squared error by its Q at V = 1.",
            ),
            Mistake(
                lambda y, r: np.nansum(_unit_fit(y, r).e ** 2 / _unit_fit(y, r).Q) / len(y),
                "You divided by the length of y. Count only the errors that exist.",
            ),
        ],
        hints=[
            "Filter with V = 1 and W = r, and call the forecast variances q. What is ℓ when Q = Vq?",
            "ℓ = −½ Σ (log V + e²/(Vq)) + a constant. Set its derivative in V to zero.",
        ],
        praise="With r = 0 that is the ordinary sample variance, divisor n − 1 included.",
        reasoning="""
        The derivative vanishes when $V$ is the mean of $e_t^2/q_t$. This is also the estimate $S$
        that the filter reaches when it learns $V$ with no prior, so a search need cover only $r$.
        """,
    ),
    Judgement(
        id="18-zero-growth-variance",
        title="It converged",
        statement="""
        An analyst fits a linear growth model to 30 quarters of sales. The search converges, with
        a warning that the variance of the growth ends at zero. She concludes that the growth
        rate is constant, and publishes a ten-year forecast with the fitted model's narrow
        intervals. What would you say, and what would you ask her to compute?
        """,
        hints=[
            "How often does a short record give an estimate of zero when the truth is not?",
            "Which variance matters least one step ahead, and most at forty?",
        ],
        reasoning="""
        Zero is a common estimate of a small variance from a short record, so it shows only that
        30 quarters cannot see the growth changing. The likelihood is made of one-step forecasts,
        where that variance hardly matters. Its part in the variance $k$ steps ahead grows like
        $k^3/3$, so at 40 steps it may outweigh all the rest.

        She should draw the profile likelihood of that variance, take the largest value within
        about 2 of the top, and forecast again with it. If the intervals change much, as they
        probably will, she should average over the plausible values, or at least report both.
        """,
    ),
]
