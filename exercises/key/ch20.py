"""Exercises for chapter 20, Related series."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def after_the_rival():
    """two numbers: your forecast's new mean and variance"""
    f, Q = np.array([200, 80]), np.array([[400, 150], [150, 100]])
    slope = Q[1, 0] / Q[0, 0]
    return f[1] + slope * (240 - f[0]), Q[1, 1] - slope * Q[0, 1]


def stacked_G(G, q):
    """Return the joint G for q series."""
    return np.kron(G, np.eye(q))


def true_score():
    """two numbers: the mean and variance of the hospital's true score"""
    A = 4 / (4 + 16)
    mean = 70 + A * (55 - 70)
    return mean, A * 16


def posterior_block(df, scale, errors):
    """Return the posterior mean of the block. errors has one row for each time."""
    T, q = errors.shape
    return (scale + errors.T @ errors) / (df + T - q - 1)


EXERCISES = [
    Calculation(
        id="20-rival-reports",
        title="The rival reports first",
        statement="""
        A joint model forecasts a rival's sales as N[200, 400] and yours as N[80, 100], with
        covariance 150. The rival announces 240. What is your forecast now?
        """,
        solution=after_the_rival,
        mistakes=[
            Mistake(
                (110, 43.75),
                "You multiplied the error by the correlation. The series have different scales, so use the regression slope.",
            ),
            Mistake(
                (95, 100), "The mean is right. The news also removes some of your uncertainty."
            ),
            Mistake(
                (140, -125),
                "Divide the covariance by the variance of what you observed, the rival's.",
            ),
        ],
        hints=[
            "Regress your error on the rival's.",
            "The slope is 150/400, and the variance falls by slope × 150.",
        ],
        praise="A correlation of 0.75 removes a third of the standard deviation.",
        reasoning="The mean rises by $0.375 \\times 40 = 15$, and the variance falls to $100(1 - 0.75^2) = 43.75$.",
    ),
    Coding(
        id="20-stacking",
        title="Which way round?",
        statement="""
        Each of $q$ series has the evolution matrix $G$. The joint state holds the first state of
        every series, then the second state of every series, and so on. Build the joint $G$.
        """,
        solution=stacked_G,
        cases=[
            dict(G=np.array([[1.0, 1], [0, 1]]), q=3),
            dict(G=np.array([[0.5, 1], [0.2, 0]]), q=2),
        ],
        mistakes=[
            Mistake(
                lambda G, q: np.kron(np.eye(q), G),
                "That suits a state ordered series by series. In ours, it adds the second series' level to the first's.",
            ),
            Mistake(
                lambda G, q: np.kron(G, np.ones((q, q))),
                "Now every series feeds every other. Each should move by itself.",
            ),
        ],
        hints=[
            "For two linear trends, write out which entries make level 1 gain growth 1.",
            "Try `np.kron`, both ways round.",
        ],
        praise="In this order each full block of W sits on the diagonal.",
        reasoning="$G \\otimes I_q$ replaces each entry of $G$ by that multiple of the identity, so it acts on every series alike and mixes none.",
    ),
    Calculation(
        id="20-small-hospital",
        title="Bottom of the league",
        statement="""
        This month's national score is known to be 70, and hospitals' true scores are scattered
        about it with variance 4. One hospital's survey, which has noise variance 16, gives 55.
        What do you believe about its true score?
        """,
        solution=true_score,
        mistakes=[
            Mistake(
                (58, 3.2),
                "Your weights are swapped. The survey is noisier than hospitals are varied, so it gets the smaller weight.",
            ),
            Mistake(
                (55, 16),
                "That is the survey alone. The other hospitals say that a true 55 is very unlikely.",
            ),
            Mistake((65, 16 / 3), "Weight by variances, not by standard deviations."),
        ],
        hints=["The other hospitals supply a prior, N[70, 4].", "A = 4/(4 + 16)."],
        praise="Four fifths of the shortfall is put down to noise.",
        reasoning="""
        The posterior is N[67, 3.2]. Small units crowd both ends of any league table of raw scores.
        But an error of 15 is over three forecast standard deviations, so also ask whether this
        hospital belongs with the others at all.
        """,
    ),
    Coding(
        id="20-wishart-step",
        title="A block of W",
        statement="""
        A $q \\times q$ block of $W$ has an inverse Wishart prior with `df` degrees of freedom and
        matrix `scale`, whose mean is `scale / (df - q - 1)`. A sampled path of the states gives you
        the block's errors at $T$ times. Return the mean of the block's full conditional.
        """,
        solution=posterior_block,
        cases=[
            dict(df=4, scale=np.eye(2), errors=np.array([[1.0, 2], [2, 1], [0, 1], [3, 2]])),
            dict(df=9, scale=np.diag([1.0, 2, 3]), errors=np.array([[1.0, 0, 2], [-2, 1, 1]])),
        ],
        mistakes=[
            Mistake(
                lambda df, scale, errors: posterior_block(df, scale, errors - errors.mean(0)),
                "Do not centre the errors. The model says that their mean is zero, so a run of one sign is evidence of a large W.",
            ),
            Mistake(
                lambda df, scale, errors: (scale + errors.T @ errors) / (df + len(errors)),
                "The posterior's parameters are right, but its mean divides by df − q − 1.",
            ),
        ],
        hints=[
            "Each time adds 1 to df, and the outer product of its errors to scale.",
            "The sum of outer products is `errors.T @ errors`.",
        ],
        praise="It is a weighted average of the prior mean and the errors' mean square.",
        reasoning="The prior mean has weight `df - q - 1` and the data have weight $T$. With `df = q + 2` the prior is worth one observation.",
    ),
    Judgement(
        id="20-worth-it",
        title="Where would you spend the effort?",
        statement="""
        A retailer has time to build one joint model. The candidates are: (a) two large stores,
        whose exact weekly sales arrive together and have errors correlated at 0.9; (b) a new
        kiosk with a few sales a week, and thirty similar kiosks; (c) monthly audited sales, which
        arrive six weeks late, and card payments, which arrive at once and have errors correlated
        with them at 0.7. Where will a joint model improve the forecast of a single series, and how
        would you find out?
        """,
        hints=[
            "In each case, what does the other series know that this one does not, and when?",
            "A fair test gives the model only what would have arrived by the day of the forecast.",
        ],
        reasoning="""
        The highest correlation is the least useful. In (a) each store's own past already says
        nearly all that can be known, though the covariance matters greatly for their total. In
        (b) a hierarchical model should help a great deal, if the kiosks really are alike. In (c)
        the payments remove about half of the variance of the month not yet audited, since
        $1 - 0.7^2 = 0.51$. Test by replaying history with each figure hidden until the day it
        arrived, and compare with the separate model on the same weeks.
        """,
    ),
]
