"""Exercises for chapter 16, Multivariate models."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def chain_sd():
    """the standard deviation of the total"""
    shops, variance, rho = 50, 20**2, 0.1
    return np.sqrt(shops * variance + shops * (shops - 1) * rho * variance)


def on_target():
    """two numbers: the expected sales of tea and of coffee"""
    f, Q = np.array([300, 100]), np.array([[100, 50], [50, 400]])
    with_total = Q.sum(axis=1)
    return f + with_total / Q.sum() * (460 - f.sum())


def learn_covariance(n, S, e, Q, beta):
    """Return the new S."""
    return (beta * n * S + np.outer(e, e) / Q) / (beta * n + 1)


def gap_scale():
    """the scale (not its square root) of the forecast of Y1 - Y2"""
    Q, S = 1.5, np.array([[4, 5], [5, 9]])
    L = np.array([1, -1])
    return Q * L @ S @ L


def scipy_arguments():
    """two numbers: df, and the multiple of S that is scale"""
    n, q = 10, 6
    return n + q - 1, n


EXERCISES = [
    Calculation(
        id="16-fifty-shops",
        title="Fifty shops",
        statement="""
        Each of a chain's 50 shops has a forecast error with standard deviation 20, and any two
        errors have correlation 0.1. Find the standard deviation of the error in total sales.
        """,
        solution=chain_sd,
        mistakes=[
            Mistake(
                20 * 50**0.5,
                "That treats the shops as independent. There are 2,450 covariances to add.",
            ),
            Mistake(1000, "Standard deviations add only when the correlation is 1."),
            Mistake(
                (20000 + 1225 * 40) ** 0.5,
                "Each pair's covariance appears twice in the matrix, above and below the diagonal.",
            ),
        ],
        hints=[
            "The variance of a total is the sum of every entry of the covariance matrix.",
            "There are 50 entries of 400, and 50 × 49 entries of 40.",
        ],
        praise="A correlation of 0.1 has more than doubled the 141 that independence would give.",
        reasoning="The variance is 20,000 + 98,000 = 118,000, so five sixths of it comes from the covariances.",
    ),
    Calculation(
        id="16-on-target",
        title="Meeting a target",
        statement="""
        Tea and coffee are forecast to sell 300 and 100, with variances 100 and 400 and covariance
        50. If their total turns out to be 460, what do you expect each to have sold?
        """,
        solution=on_target,
        rtol=0.002,
        mistakes=[
            Mistake(
                (345, 115),
                "That is pro rata. Tea is large, but it is also well known. Which is likelier to have surprised you?",
            ),
            Mistake(
                (312, 148),
                "You shared the excess by variances alone. Use each product's covariance with the total.",
            ),
            Mistake((330, 130), "An even split would need the two to be equally uncertain."),
        ],
        hints=[
            "Regress each product on the total.",
            "The covariances with the total are the row sums of the covariance matrix, 150 and 450.",
        ],
        praise="The smaller product takes three quarters of the surprise.",
        reasoning="The total has variance 600, so the excess of 60 is shared as 150/600 and 450/600.",
    ),
    Coding(
        id="16-covariance-step",
        title="One step for the covariance",
        statement="""
        Write the matrix-normal update of the estimate $S$ of $\\Sigma$. The old estimate is worth
        $n$ observations before it is discounted by $\\beta$. The vector $e$ holds this month's
        forecast errors, which have covariance $Q\\Sigma$ for a known number $Q$.
        """,
        solution=learn_covariance,
        cases=[
            dict(n=10, S=np.array([[4.0, 1], [1, 2]]), e=np.array([3.0, -2]), Q=2, beta=0.8),
            dict(n=3, S=np.eye(3), e=np.array([1.0, 2, 0.5]), Q=1.25, beta=0.95),
        ],
        mistakes=[
            Mistake(
                lambda n, S, e, Q, beta: (beta * n * S + e @ e / Q) / (beta * n + 1),
                "For a flat array, e @ e.T is one number. You want the matrix of all products, np.outer(e, e).",
            ),
            Mistake(
                lambda n, S, e, Q, beta: learn_covariance(n, S, e, 1, beta),
                "Part of each error is doubt about the state. Divide the products by Q.",
            ),
            Mistake(
                lambda n, S, e, Q, beta: (beta * n * S + np.outer(e, e) / Q) / (n + 1),
                "Your weights do not sum to one, so S would shrink. Discount n in the denominator too.",
            ),
            Mistake(
                lambda n, S, e, Q, beta: learn_covariance(n, S, e, Q, 1),
                "That is right for a constant Σ. Where is β?",
            ),
        ],
        hints=[
            "The new S is a weighted average of the old one and one month's evidence.",
            "The evidence is ee′/Q. The weights are βn and 1.",
        ],
        praise="In the first case one month of opposite errors nearly wipes out the covariance.",
        reasoning="""
        Each month contributes a matrix of rank one, so at least $q$ months must be in memory
        before $S$ says anything about every direction. The more series, the nearer to 1 the
        discount must be.
        """,
    ),
    Calculation(
        id="16-cross-rate",
        title="A cross rate",
        statement="""
        A matrix-normal model of two log exchange rates against the pound has scale-free forecast
        variance $Q = 1.5$. Its estimate $S$ has diagonal entries 4 and 9, and 5 off the diagonal.
        The log of the rate between the two foreign currencies is $Y_1 - Y_2$. Find the scale of
        its Student-t forecast.
        """,
        solution=gap_scale,
        mistakes=[
            Mistake(
                19.5,
                "That ignores the covariance. Whatever the pound does to both rates cancels in their difference.",
            ),
            Mistake(
                34.5,
                "That is the scale of the sum. In a difference the covariance enters with a minus sign.",
            ),
            Mistake(
                3,
                "That is the observation noise alone. Multiply by Q to include doubt about the states.",
            ),
        ],
        hints=["The joint forecast has scale matrix QS.", "Use L(QS)L′ with L = (1, −1)."],
        praise="The difference is better known than either rate.",
        reasoning="$1.5 \\times (4 + 9 - 2 \\times 5) = 4.5$. Positive correlation widens a total and narrows a difference.",
    ),
    Calculation(
        id="16-wishart",
        title="Whose degrees of freedom?",
        statement="""
        You want draws of $\\Sigma$ for $q = 6$ series, with $n = 10$ and estimate $S$. In West &
        Harrison's convention the mean of $\\Sigma$ is $nS/(n - 2)$, and each diagonal entry has
        the law that it would have in a univariate analysis. The mean of
        `stats.invwishart(df, scale)` is `scale / (df - q - 1)`. Which arguments do you give it?
        """,
        solution=scipy_arguments,
        mistakes=[
            Mistake(
                (10, 10),
                "With df = 10 the mean would be 10S/3, far too large. The two conventions agree only when q = 1.",
            ),
            Mistake(
                (15, 1), "The df is right, but scipy's scale is a sum of squares, not an average."
            ),
        ],
        hints=[
            "For one series, the sum of squares behind S is nS.",
            "Now solve df − q − 1 = n − 2.",
        ],
        praise="With this convention n means the same thing however many series there are.",
        reasoning="Use `df = n + q - 1` and `scale = n * S`. Forecasts then have $n$ degrees of freedom.",
    ),
    Judgement(
        id="16-damaged-cell",
        title="One bad number",
        statement="""
        Load `mexican_imports` and put 4290.9, the figure in our copy of the table, into the empty
        cell. Import `matrix_filter`, `log_ratios` and `correlations` from `dlm_teach.multivariate`.
        Filter the log ratios with a linear trend of discount 0.9, `dlm.noise(discount=0.98)` and
        no prior. Compare the last month's correlations with those that you get when the cell is
        left empty. Has the model forgotten the error after 45 months? What would you do about it?
        """,
        hints=[
            "Compare the last levels too, `fit.m[-1, 0]`.",
            "How large is the squared error of that month against an ordinary one, and what is 0.98 to the power 45?",
        ],
        reasoning="""
        The levels have all but forgotten it, and the covariance has not. An error some ten
        times the usual size enters $S$ as its square, and after 45 months a discount of 0.98 has
        removed only 60% of it. The correlation of consumer and intermediate goods ends at −0.03
        instead of −0.41, since both seemed to fall together when capital goods leapt.
        A lower $\\beta$ would forget faster but make every estimate noisier. It is better to look
        at the standardised errors, and to mark such a month as a gap.
        """,
    ),
]
