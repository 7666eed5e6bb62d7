"""Exercises for chapter 4, Filtering, forecasting, smoothing."""

import numpy as np

import dlm_teach as dlm
from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def distance_and_speed():
    """two numbers: the posterior means of distance and speed"""
    G, F = np.array([[1, 1], [0, 1]]), np.array([1, 0])
    a = G @ [10, 2]
    R = G @ np.diag([1, 2]) @ G.T + np.diag([1, 0.5])
    A = R @ F / (F @ R @ F + 1)
    return a + A * (17 - F @ a)


def smoothed_means(m, C, G, W):
    """Return the smoothed means. Like m, they are (T, n); C is (T, n, n)."""
    past = np.array(m, float)
    for t in reversed(range(len(m) - 1)):
        a, R = G @ m[t], G @ C[t] @ G.T + W
        B = C[t] @ G.T @ np.linalg.inv(R)
        past[t] = m[t] + B @ (past[t + 1] - a)
    return past


def _smoother(slip):
    def wrong(m, C, G, W):
        past = np.array(m, float)
        for t in reversed(range(len(m) - 1)):
            B = C[t] @ (G if slip == "G" else G.T) @ np.linalg.inv(G @ C[t] @ G.T + W)
            later = m[t + 1] if slip == "filtered" else past[t + 1]
            past[t] = m[t] + B @ (later - (m[t + 1] if slip == "m" else G @ m[t]))
        return past

    return wrong


def shares_of_the_error():
    """two numbers: the posterior means of ν and ω"""
    C, W, V = 30, 10, 4 * 15
    Q = C + W + V
    return V / Q * 20, W / Q * 20


def correlated_update():
    """two numbers: m, C"""
    R, V, c = 3 + 2, 4, 1.5
    Q = R + V + 2 * c
    A = (R + c) / Q
    return 10 + A * (16 - 10), R - A**2 * Q


def jackknife():
    """two numbers: the jackknife forecast, and its standardised error"""
    V = 25
    h = 16 / V
    error = (109 - 100) / (1 - h)
    return 109 - error, error / np.sqrt(V / (1 - h))


def two_forecasts():
    """four numbers: mean and variance at price 2, then mean and variance at price 3"""
    model = dlm.polynomial(1) + dlm.regression([2, 2, 2, 2, 3, 2, 3]) + dlm.noise(4)
    fit = dlm.filter(model, [10, 11, 9, 10, 7, None, None])
    return fit.f[5], fit.Q[5], fit.f[6], fit.Q[6]


EXERCISES = [
    Calculation(
        id="04-two-states",
        title="A speed that nobody measured",
        statement="""
        A boat's distance and speed have mean (10, 2) and variances 1 and 2, with no covariance.
        The model has $F = (1, 0)'$, $G$ with rows (1, 1) and (0, 1), $V = 1$ and
        $W = \\mathrm{diag}(1, 0.5)$. One step later you read a distance of 17. What are the new means?
        """,
        solution=distance_and_speed,
        mistakes=[
            Mistake(
                (16, 2),
                "The distance is right. But G has made distance and speed correlated, so the speed learns too.",
            ),
            Mistake(
                (12 + 10 / 3, 2),
                "You took R = C + W. The doubt about speed feeds into distance: use GCG′.",
            ),
            Mistake(
                (12 + 10 / 3, 2 + 5 / 3),
                "You have G′CG, in which distance feeds into speed. Transpose the other G.",
            ),
            Mistake((15.6, 4.8), "The boat moved before you looked. The forecast is 12, not 10."),
        ],
        hints=[
            "Find a = Gm and R = GCG′ + W first.",
            "R has rows (4, 2) and (2, 2.5). A is its first column divided by Q = 5.",
        ],
        praise="The speed doubled on the evidence of a distance.",
        reasoning="The error is $17 - 12 = 5$ and $A = (4, 2)'/5$, so the means become $12 + 4$ and $2 + 2$.",
    ),
    Coding(
        id="04-smoother",
        title="Your own smoother",
        statement="""
        You are given a filter's posterior means and variances, and the constant $G$ and $W$ that
        it used. Return the mean of each state given all the data (W&H Theorem 4.4). Why do you
        not need the observations, or $F$ or $V$?
        """,
        solution=smoothed_means,
        cases=[
            dict(
                m=np.array([[5, 3.7], [9.5, 4.3], [13, 3.9], [18.9, 4.7]]),
                C=np.array([[[0.5, 0.4], [0.4, 0.9]]])
                * np.array([1, 0.8, 0.7, 0.65])[:, None, None],
                G=np.array([[1, 1], [0, 1]]),
                W=np.diag([0.2, 0.1]),
            ),
            dict(
                m=np.array([[1.0], [4], [2]]),
                C=np.ones((3, 1, 1)),
                G=np.array([[0.8]]),
                W=np.eye(1),
            ),
        ],
        mistakes=[
            Mistake(
                _smoother("filtered"),
                "Each state hears only from the next observation. Pass back the smoothed mean of the next state, not its filtered mean.",
            ),
            Mistake(
                _smoother("m"),
                "Nothing was revised. The news is the next smoothed mean less its prior mean a = Gm, not less its filtered mean.",
            ),
            Mistake(
                _smoother("G"),
                "The covariance of this state with the next is CG′. Check your transpose.",
            ),
        ],
        hints=[
            "The last smoothed mean is the last filtered one. Work backwards from it.",
            "At each t rebuild a = Gm and R = GCG′ + W, and then B = CG′R⁻¹.",
        ],
        praise="All that the observations had to say was already in m and C.",
        reasoning="""
        Given the next state, later observations say nothing more about this one. The backward
        pass therefore uses only the evolution equation and what the filter has stored.
        """,
    ),
    Calculation(
        id="04-whose-error",
        title="Whose fault was it?",
        statement="""
        A local level has $C_{t-1} = 30$, $W = 10$ and usually $V = 15$. This month's figure is a
        hasty estimate, whose variance is known to be $k = 4$ times the usual one. It comes in 20
        above the forecast. What do you now expect this month's observation error $\\nu_t$ and
        evolution error $\\omega_t$ to have been?
        """,
        solution=shares_of_the_error,
        mistakes=[
            Mistake(
                (12, 8),
                "The level does move by 8, but most of that corrects last month's estimate. Only part is this month's ω.",
            ),
            Mistake(
                (20 * 15 / 55, 20 * 10 / 55), "That is for an ordinary month. Use kV in place of V."
            ),
            Mistake(
                (20 * 6 / 7, 20 / 7),
                "The error has a third source: last month's level was uncertain too.",
            ),
        ],
        hints=[
            "The error is the sum of three independent parts.",
            "Anything moves by its covariance with the error, divided by Q, times the error.",
        ],
        praise="The remaining 6 is the smoother's revision of last month's level.",
        reasoning="""
        The three parts have variances 30, 10 and 60, and share the error in those proportions:
        6, 2 and 12. In the general model the two means are $k_tVe_t/Q_t$ and $WFe_t/Q_t$.
        """,
    ),
    Calculation(
        id="04-correlated-noise",
        title="When the two errors are related",
        statement="""
        A gust both moves a boat and shakes the rangefinder, so that $\\omega_t$ and $\\nu_t$ have
        covariance 1.5. The model is otherwise a local level with $V = 4$ and $W = 2$. The last
        posterior was N[10, 3], and the reading is 16. Find the new posterior.
        """,
        solution=correlated_update,
        mistakes=[
            Mistake(
                (10 + 30 / 9, 20 / 9),
                "That ignores the covariance. It enters both Q and the covariance of the level with Y.",
            ),
            Mistake(
                (12.5, 5 - 25 / 12),
                "Q = 12 is right. The level's covariance with Y has changed too: it is R + c.",
            ),
            Mistake(
                (13.25, 4 * 6.5 / 12),
                "The mean is right, but C = AV holds only for independent errors. Use R − A²Q.",
            ),
            Mistake(
                (10 + 39 / 10.5, 5 - 6.5**2 / 10.5),
                "The variance of a sum holds the covariance twice.",
            ),
        ],
        hints=[
            "The update is still a regression of the level on Y.",
            "Var(Y) = R + V + 2c, and Cov(level, Y) = R + c.",
        ],
        praise="You could also put ν in the state, with V = 0, and use the ordinary filter.",
        reasoning="""
        $Q = 12$ and $A = 6.5/12$, so $m = 13.25$ and $C = 1.48$. With a vector $c$ of covariances
        the rule is $Q = F'RF + V + 2F'c$ and $A = (RF + c)/Q$.
        """,
    ),
    Calculation(
        id="04-hidden-outlier",
        title="An outlier that hides itself",
        statement="""
        A local level has $V = 25$. At one time the reading is 109, and the smoothed level is
        N[100, 16]. A colleague says that a residual of 9 is under two standard deviations. What
        would all the *other* readings have forecast, and how many standard deviations out is it?
        """,
        solution=jackknife,
        mistakes=[
            Mistake(
                (100, 9 / 41**0.5),
                "You treated the smoothed level as a forecast, but it has already seen this reading.",
            ),
            Mistake(
                (100, 1.8),
                "That is your colleague's sum. The reading has dragged the level towards itself.",
            ),
            Mistake(
                (84, 5),
                "The forecast is right. Its variance is more than V, as the level is uncertain too.",
            ),
        ],
        hints=[
            "Find the leverage h, the smoothed variance over V.",
            "The jackknife error is d/(1 − h), with variance V/(1 − h).",
        ],
        praise="The more say a reading has, the more innocent its residual looks.",
        reasoning="With $h = 0.64$ the error is $9/0.36 = 25$, and its standard deviation is $5/0.6$. It is three of those out.",
    ),
    Calculation(
        id="04-stuck-price",
        title="A price that hardly moved",
        statement="""
        Weekly sales are a fixed level plus a fixed multiple of the price, with $V = 4$ and a flat
        prior on both. Four weeks at price 2 sold 10, 11, 9 and 10, and a fifth at price 3 sold 7.
        Forecast next week's sales at each of the two prices. Which of those forecasts could
        you already have made before the fifth week?
        """,
        solution=two_forecasts,
        mistakes=[
            Mistake(
                (10, 4, 7, 4),
                "The means are right, but they are only estimates. Add their variances to V.",
            ),
            Mistake(
                (10, 1, 7, 4),
                "Those are the variances of the two means. Next week's sales have V as well.",
            ),
            Mistake(
                (10, 4.8, 7, 4.8),
                "The five weeks are not shared. The line can pass through any two values, so each price learns only from its own weeks.",
            ),
        ],
        hints=[
            "Take as your two states the mean sales at price 2 and at price 3.",
            "With a flat prior, the mean of N readings has variance V/N.",
        ],
        praise="Only the first: until the price moved, the data said nothing about any other price.",
        reasoning="""
        The forecasts are N[10, 4 + 4/4] and N[7, 4 + 4/1]. For four weeks the two regressors were
        *collinear*, and neither state had a proper distribution. But one combination of them did,
        and that is all a forecast at price 2 needs. `dlm.filter` gives a forecast whenever $F_t$
        is a combination of those it has seen, and NaN otherwise (W&H Exercise 4.19).
        """,
    ),
    Judgement(
        id="04-too-good",
        title="Too good to be true",
        statement="""
        Filter the `flow` column of `nile` with `dlm.DLM(F=1, G=1, V=15100, W=...)`, for $W$ = 1468
        and $W$ = 100,000, and smooth both. A colleague prefers the second, as its smoothed level
        is much closer to the data. Compute that measure and a fairer one. What do you tell her?
        """,
        hints=[
            "Compare the mean of `(fit.y - dlm.smooth(fit).m[:, 0]) ** 2` with `fit.mse`.",
            "Look also at the correlation of successive errors `fit.e[1:]`.",
        ],
        reasoning="""
        The smoothed residuals do shrink, and they would vanish as $W$ grew without limit,
        because each reading then fixes its own level. That measures leverage and says nothing
        of skill. The one-step errors are made before the reading is seen, and they get worse:
        the MSE and the log likelihood both prefer 1468. With the large $W$, successive errors
        also have a clear negative correlation, the mark of a model that is chasing noise.
        """,
    ),
]
