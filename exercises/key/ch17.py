"""Exercises for chapter 17, Distributions, matrices and round-off."""

import numpy as np
from scipy import stats

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def given_the_total():
    """two numbers: the mean and variance of the first shop's sales"""
    Q = 9 + 16 + 2 * 3
    A = (9 + 3) / Q
    return 20 + A * (81 - 50), 9 - A**2 * Q


def region_limit():
    """k"""
    return 3 * stats.f.ppf(0.95, 3, 6)


def evolved_root(U, G, U_W):
    """Return the n x n upper triangular root of R, with a positive diagonal."""
    root = np.linalg.qr(np.vstack([U @ G.T, U_W]), mode="r")
    return np.sign(np.diag(root))[:, None] * root


EXERCISES = [
    Calculation(
        id="17-total",
        title="Told only the total",
        statement="""
        Two shops' sales are jointly normal, with means 20 and 30, variances 9 and 16, and
        covariance 3. You learn that together they sold exactly 81. What do you now believe about
        the first shop?
        """,
        solution=given_the_total,
        mistakes=[
            Mistake(
                (20 + 31 * 9 / 25, 9 - 81 / 25),
                "You treated the shops as independent. The covariance enters both the total's variance and its covariance with the first shop.",
            ),
            Mistake(
                (29, 9 - 81 / 31),
                "The total's variance is right. Its covariance with the first shop is 9 + 3.",
            ),
            Mistake(
                (32, 9), "The mean is right, but the total has also removed some of the doubt."
            ),
        ],
        hints=[
            "Treat the total as Y. Find its variance Q and its covariance K with the first shop.",
            "Q = 31 and K = 12. Use the gain form.",
        ],
        praise="The observation had V = 0, so the precision form could not have done this.",
        reasoning="$A = 12/31$ and the error is 31, so the mean rises by 12. The variance is $9 - 144/31 = 4.35$.",
    ),
    Calculation(
        id="17-region",
        title="Are all three effects zero?",
        statement="""
        Three effects have the posterior $\\mathrm{T}_6[m, C]$. Their 95% HPD region is
        $(\\theta - m)'C^{-1}(\\theta - m) \\le k$. Find $k$, with the help of `stats`.
        """,
        solution=region_limit,
        mistakes=[
            Mistake(
                stats.chi2.ppf(0.95, 3),
                "That is for a known V. With only six degrees of freedom the region is much larger.",
            ),
            Mistake(
                stats.f.ppf(0.95, 3, 6),
                "It is the quadratic form divided by the number of effects that has an F distribution.",
            ),
            Mistake(
                3 * stats.f.ppf(0.95, 6, 3),
                "The degrees of freedom are swapped. The number of effects comes first.",
            ),
        ],
        hints=[
            "Given V the form is a χ² on 3 degrees of freedom, times V/S.",
            "Divided by 3, it is a ratio of two independent mean squares.",
        ],
        praise="If m′C⁻¹m is below this, the point zero lies inside the region.",
        reasoning="$k = 3 \\times 4.76 = 14.3$, against 7.8 if $V$ were known. Using the smaller one would find effects that are not there.",
    ),
    Coding(
        id="17-evolve-a-root",
        title="Evolving a root",
        statement="""
        You hold roots of $C = U'U$ and $W = U_W'U_W$. Return the upper triangular root of
        $R = GCG' + W$ that has a positive diagonal. Do it without forming $C$ or $R$: one of the
        test cases is too badly scaled to survive that.
        """,
        solution=evolved_root,
        cases=[
            dict(
                U=np.array([[2.0, 1], [0, 1]]),
                G=np.array([[1.0, 1], [0, 1]]),
                U_W=np.diag([1, 0.5]),
            ),
            dict(U=np.diag([1, 2.0**27]), G=np.array([[1.0, 1], [0, 1]]), U_W=np.diag([0.5, 0.25])),
        ],
        rtol=1e-5,
        mistakes=[
            Mistake(
                lambda U, G, U_W: U @ G.T + U_W,
                "Variances add, but their roots do not. Independent sources of noise are separate rows.",
            ),
            Mistake(
                lambda U, G, U_W: evolved_root(U, G.T, U_W),
                "That is a root of G′CG + W. The rows of U are multiplied by G′.",
            ),
            Mistake(
                lambda U, G, U_W: np.linalg.qr(np.vstack([U @ G.T, U_W]), mode="r"),
                "That is a root, but QR leaves the signs to chance. Flip each row whose diagonal entry is negative.",
            ),
        ],
        hints=[
            "Stack UG′ on top of U_W. What is that matrix's transpose times itself?",
            "`np.linalg.qr(..., mode='r')` makes it triangular. A row may be multiplied by −1.",
        ],
        praise="In the second case every entry of R is about 2 × 10¹⁶, and the answer's last entry lies in their differences.",
        reasoning="""
        If $M$ stacks $UG'$ on $U_W$, then $M'M = R$. QR writes $M$ as an orthogonal matrix times
        a triangle, and the orthogonal matrix cancels in $M'M$.
        """,
    ),
    Judgement(
        id="17-units",
        title="It worked in pounds",
        statement="""
        A colleague's own filter uses the printed formulas, and always starts from $C_0 = 10^7$.
        It works on weekly takings in pounds, where $V = 10^4$. With the takings in millions of
        pounds it gives negative variances. He proposes to replace any negative variance by zero.
        What has happened, and what would you do?
        """,
        hints=["What is V in the new units? How many digits has C₀/V?"],
        reasoning="""
        $V$ has become $10^{-8}$, so $C_0/V$ has gone from $10^3$ to $10^{15}$ and almost no digits
        survive. Clipping hides the symptom: the positive variances are just as wrong, and a zero
        claims certainty. He should scale the prior with the data, use a square-root form, or use
        no prior. He should also ask whether $10^7$ was ever vague in pounds, where it is a
        standard deviation of only about 3,000.
        """,
    ),
]
