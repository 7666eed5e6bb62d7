"""Exercises for chapter 8, Seasons."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def constrained_means():
    """the four effects"""
    m, variances = np.array([30, -10, -20, 16]), np.array([4, 4, 4, 20])
    return m - variances / variances.sum() * m.sum()


def next_year():
    """the forecasts for Q1, Q2, Q3 and Q4"""
    k = np.arange(1, 5)
    first = 12 * np.cos(np.pi * k / 2) + 5 * np.sin(np.pi * k / 2)
    return 100 + first + 2 * (-1) ** k


def harmonic_shares(factors):
    """Return each harmonic's share of the variation, for r = 1, ..., p // 2."""
    p = len(factors)
    j, squares = np.arange(p), []
    for r in range(1, p // 2 + 1):
        a = 2 / p * factors @ np.cos(2 * np.pi * r * j / p)
        b = 2 / p * factors @ np.sin(2 * np.pi * r * j / p)
        squares.append(p * (a / 2) ** 2 if 2 * r == p else p * (a**2 + b**2) / 2)
    return np.array(squares) / sum(squares)


def _shares(factors, top, power):
    amplitudes = abs(np.fft.rfft(factors)[1:])
    amplitudes[-1] *= top if len(factors) % 2 == 0 else 1
    return amplitudes**power / (amplitudes**power).sum()


def f_value():
    """F"""
    m, C = np.array([0.6, -0.6]), np.array([[0.10, 0.06], [0.06, 0.10]])
    return m @ np.linalg.solve(C, m) / 2


def weekly_model():
    """two numbers: the discount, and Q/V"""
    delta = 0.5 ** (1 / 52)
    return delta, delta**-52


EXERCISES = [
    Calculation(
        id="08-zero-sum",
        title="Guesses that do not add up",
        statement="""
        A manager puts the four quarterly effects at 30, −10, −20 and 16, independently, with
        variances 4, 4, 4 and 20. What are their means once you condition on a zero sum?
        """,
        solution=constrained_means,
        mistakes=[
            Mistake(
                (26, -14, -24, 12),
                "You shared the surplus equally, but she is much less sure of the fourth quarter.",
            ),
            Mistake((32, -8, -18, 26), "Those sum to 32. The surplus must be taken away."),
            Mistake(
                (25, -15, -25, 15),
                "You weighted by precision, which moves her firmest guesses most. The doubtful one should give way.",
            ),
        ],
        hints=[
            "Treat 'the total is 0' as an observation with no error. What is its forecast error?",
            "The error is −16, and each effect's adaptive coefficient is its variance over 32.",
        ],
        praise="The guess that she trusted least took most of the correction.",
        reasoning="$A = (4, 4, 4, 20)/32$, so the surplus of 16 is taken off as 2, 2, 2 and 10, leaving 28, −12, −22 and 6.",
    ),
    Calculation(
        id="08-next-year",
        title="Reading a Fourier state",
        statement="""
        After a fourth quarter, `dlm.polynomial(1) + dlm.fourier(4)` has the posterior mean
        (100, 12, 5, 2): the level, harmonic 1, its conjugate and harmonic 2. Forecast the four
        quarters of next year by hand.
        """,
        solution=next_year,
        mistakes=[
            Mistake(
                (114, 103, 90, 93),
                "Those start with the quarter just seen. The state describes now, so turn it once first.",
            ),
            Mistake(
                (93, 90, 103, 114),
                "Your wave runs backwards. The conjugate is the value a quarter of a cycle later.",
            ),
            Mistake(
                (107, 90, 97, 114), "Harmonic 2 is no constant: it changes sign at every step."
            ),
        ],
        hints=[
            "For p = 4, one step takes (a, b) to (b, −a), and the Nyquist state c to −c.",
            "Next quarter's state is (100, 5, −12, −2), and F adds the first, second and fourth entries.",
        ],
        praise="The four average 100, as effects that sum to zero must.",
        reasoning="Harmonic 1 runs 5, −12, −5, 12 and harmonic 2 runs −2, 2, −2, 2, which gives 103, 90, 93 and 114.",
    ),
    Coding(
        id="08-shares",
        title="Who explains what",
        statement="""
        Given an array of $p$ seasonal factors, return each harmonic's share of their sum of
        squares about the mean, without using the library. It must work for odd and even $p$.
        """,
        solution=harmonic_shares,
        cases=[
            dict(factors=np.array([14.0, 7, 12, 3])),
            dict(factors=np.array([5.0, 6, 6, 7, 11, 15, 9])),
            dict(factors=np.array([3.0, 9, 4, 8, 1, 2])),
        ],
        mistakes=[
            Mistake(
                lambda factors: _shares(factors, 0.5, 2),
                "The Nyquist wave is at its peak or its trough at every step, so it counts pA², not pA²/2.",
            ),
            Mistake(
                lambda factors: _shares(factors, 1, 2),
                "For even p the top harmonic gets too much. Its coefficient takes 1/p, and it then counts pA².",
            ),
            Mistake(
                lambda factors: _shares(factors, 0.5, 1),
                "It is the squared amplitudes that add up.",
            ),
        ],
        hints=[
            "Find a and b for each r from the sums of factor × cosine and factor × sine.",
            "Or sidestep the special case: rebuild each wave at j = 0, ..., p − 1 and sum its squares. For r = p/2, a takes 1/p.",
        ],
        praise="The shares add to one because the waves are orthogonal.",
        reasoning="An ordinary wave has mean square $A^2/2$ over a period. The Nyquist wave is always $\\pm A$, so it has $A^2$.",
    ),
    Calculation(
        id="08-f-value",
        title="Two weak coefficients",
        statement="""
        A harmonic's coefficients have posterior means 0.6 and −0.6. Each has scale 0.10, and the
        off-diagonal entry is 0.06. With 40 degrees of freedom neither is two standard errors
        from zero. Find the harmonic's F value, and compare it with the 1% point of 5.2.
        """,
        solution=f_value,
        mistakes=[
            Mistake(
                3.6,
                "You left out the covariance. Errors tend to move the two together, yet these have opposite signs.",
            ),
            Mistake(18, "That is m′C⁻¹m. Divide by the number of coefficients."),
            Mistake(2.25, "Check the sign of the off-diagonal entry of C⁻¹."),
        ],
        hints=["F = m′C⁻¹m / 2.", "m is an eigenvector of C, with eigenvalue 0.10 − 0.06."],
        praise="Keep the harmonic, though each coefficient alone looks dispensable.",
        reasoning="""
        $F = 0.72/0.04/2 = 9$. The two coefficients turn into each other as time passes, so only
        a test of the pair gives an answer that does not depend on the month in which you ask.
        """,
    ),
    Calculation(
        id="08-weekly",
        title="A pattern for 52 weeks",
        statement="""
        A weekly model has a level and all the harmonics of period 52, under one discount. You
        want half of the information to survive a year. Which discount is that? The settled
        forecast variance of $n$ such states is $Q = V/\\delta^n$: what is $Q/V$ here?
        """,
        solution=weekly_model,
        rtol=0.005,
        mistakes=[
            Mistake(
                (0.987, 0.987**-52),
                "Your method is right, but a 52nd power magnifies the rounding of δ. Keep all its digits.",
            ),
            Mistake(
                (1 - 0.5 / 52, (1 - 0.5 / 52) ** -52),
                "Discounts multiply from week to week. Solve δ⁵² = 1/2.",
            ),
            Mistake(
                (0.5 ** (1 / 52), 0.5 ** (-27 / 52)),
                "The discount is right. Count states, not harmonics: all but the last have two.",
            ),
            Mistake(
                (0.5 ** (1 / 52), 0.5 ** (-53 / 52)),
                "The discount is right, but the Nyquist harmonic has only one state.",
            ),
        ],
        hints=["The discount acts 52 times a year.", "There are 1 + 25 × 2 + 1 states."],
        praise="Even a discount of 0.987 doubles the variance. With three harmonics it would add a tenth.",
        reasoning="""
        $\\delta = 0.5^{1/52} = 0.9868$, and with 52 states $Q/V = 2$. A level and three harmonics
        have 7 states, and the same memory then costs only $2^{7/52} = 1.10$.
        """,
    ),
    Judgement(
        id="08-carbon-dioxide",
        title="The breathing of the Earth",
        statement="""
        Load `co2_monthly`, and fit `dlm.polynomial(2, discount=0.9) + dlm.fourier(12, discount=0.99)`
        with no prior. Look at `harmonic_tests` (in `dlm_teach.components`). Then use
        `dlm.compare_models` on the models with the first 1, 2, ..., 6 harmonics. How many would
        you keep, and does it matter?
        """,
        hints=[
            "Give `compare_models` a dictionary of models, and the series.",
            "Set the gain in log likelihood beside the gain in MAD.",
        ],
        reasoning="""
        Harmonics 1 and 2 have amplitudes of about 2.9 and 0.8 ppm and enormous F values. The
        next two, near 0.1 ppm, pass the test at 5%, and the last two do not. The likelihood
        agrees, and prefers four harmonics to two by about 19. Yet the MAD falls only from 0.286
        to 0.283 ppm, where the second harmonic had halved it. With 39 years of data a wave can
        be certainly real and practically negligible. Keep four to study the cycle's shape; two
        will do for forecasting.
        """,
    ),
]
