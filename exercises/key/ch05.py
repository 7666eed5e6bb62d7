"""Exercises for chapter 5, Constant models."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def size_and_period():
    """two numbers: λ, and the period"""
    trace, determinant = 1.2, 0.72
    size = np.sqrt(determinant)
    return size, 2 * np.pi / np.arccos(trace / (2 * size))


def observability_matrix(F, G):
    """Return T, for a vector F of length n and an n x n matrix G."""
    rows = [F]
    for _ in range(len(F) - 1):
        rows.append(rows[-1] @ G)
    return np.array(rows)


def mapped_variance():
    """a 2 x 2 matrix"""
    H = np.array([[1, 0], [1, -1]])  # (level, growth) to (level, level - growth)
    return H @ np.diag([3, 1]) @ H.T


def limit_and_rate():
    """two numbers: A, and the fading rate, each to three figures"""
    G, V, W = 0.9, 100, 19
    R = max(np.roots([1, V * (1 - G**2) - W, -V * W]))  # from R = G² RV / (R + V) + W
    A = R / (R + V)
    return A, (1 - A) * G


EXERCISES = [
    Calculation(
        id="05-read-a-matrix",
        title="Read a matrix",
        statement="""
        An observable model has `G = [[1.2, -0.72], [1, 0]]`. Its forecast function is a damped
        wave. By what factor $\\lambda$ does the wave shrink at each step, and what is its period?
        """,
        solution=size_and_period,
        mistakes=[
            Mistake(
                (0.72, 2 * np.pi / np.arccos(1.2 / 1.44)),
                "The determinant is the product of both eigenvalues, so it is λ² and not λ.",
            ),
            Mistake(
                (0.72**0.5, np.pi / 4),
                "Your second number is the angle ω turned in one step. How many steps make a full turn?",
            ),
            Mistake(
                (0.6, 8),
                "0.6 is the real part of the eigenvalues. The shrinkage is their distance from 0.",
            ),
        ],
        hints=[
            "The eigenvalues are λ(cos ω ± i sin ω). What are their sum and their product?",
            "The trace is 2λ cos ω and the determinant is λ². The period is 2π/ω.",
        ],
        praise="This is an AR(2) in disguise, and its canonical form is a rotation by 45°.",
        reasoning="""
        The eigenvalues are $0.6 \\pm 0.6i$, so $\\lambda = 0.849$ and $\\omega = \\pi/4$. Trace and
        determinant are the same in every coordinate system, which is why they tell you the shape.
        """,
    ),
    Coding(
        id="05-observability-matrix",
        title="Build T",
        statement="""
        Write a function that returns the observability matrix, whose row $k$ turns today's state
        into the mean response $k$ steps ahead, for $k = 0, \\dots, n - 1$.
        """,
        solution=observability_matrix,
        cases=[
            dict(F=np.array([1.0, 0, 1]), G=np.array([[1, 1, 0], [0, 1, 0], [0, 0, -0.5]])),
            dict(F=np.array([-6.0, 5]), G=np.array([[9.0, 16], [-4, -7]])),
        ],
        mistakes=[
            Mistake(
                lambda F, G: observability_matrix(F, G.T),
                "You have GF where F′G is wanted. G moves the state first, and F′ reads it afterwards.",
            ),
            Mistake(
                lambda F, G: observability_matrix(F, G) @ G,
                "Your first row is already a step ahead. Start with F′ itself.",
            ),
            Mistake(
                lambda F, G: np.array([F @ G**k for k in range(len(F))]),
                "In numpy, G**k raises each entry to the power k. Multiply by G with @ instead.",
            ),
            Mistake(
                lambda F, G: observability_matrix(F, G).T, "That is T′. Each step ahead is a row."
            ),
        ],
        hints=[
            "The mean response k steps ahead is F′Gᵏθ.",
            "Each row is the one above it, times G.",
        ],
        praise="If this matrix has full rank, n noiseless observations determine the state.",
        reasoning="""
        Row $k$ is $F'G^k$. Its rank is a fine test for small models. For a slow cycle, such as a
        year of daily data, the rows are nearly parallel and round-off misleads, so the library's
        `observability` looks at one eigenvalue at a time instead.
        """,
    ),
    Calculation(
        id="05-new-coordinates",
        title="Carry W across",
        statement="""
        A trend has the state (level, growth) and $W = \\mathrm{diag}(3, 1)$. A colleague prefers the
        state (level, level − growth). Which $W$ makes her model equivalent to yours?
        """,
        solution=mapped_variance,
        mistakes=[
            Mistake(
                np.diag([3, 4]),
                "The variances are right, but the level's noise enters both of her states. They are correlated.",
            ),
            Mistake(np.array([[4, -1], [-1, 1]]), "That is H′WH. The variance of Hω is HWH′."),
            Mistake(
                np.diag([3, 1]),
                "With the same W the two models are similar but not equivalent. The noise must be mapped too.",
            ),
        ],
        hints=[
            "Write her state as H times yours.",
            "H has rows (1, 0) and (1, −1), and her noise is Hω.",
        ],
        praise="A diagonal W is a property of the coordinates, not of the series.",
        reasoning="""
        Her noises are $\\omega_1$ and $\\omega_1 - \\omega_2$, with variances 3 and 4 and covariance 3.
        Had she kept a diagonal $W$, she would forecast lines like yours but with other numbers.
        """,
    ),
    Calculation(
        id="05-fading-rate",
        title="How fast does it forget?",
        statement="""
        For the model $\\{F, G, V, W\\} = \\{1, 0.9, 100, 19\\}$, find the limiting adaptive
        coefficient $A$. By what factor does a disagreement about $m$ then shrink at each step?
        """,
        solution=limit_and_rate,
        mistakes=[
            Mistake(
                (limit_and_rate()[0], 1 - limit_and_rate()[0]),
                "A is right. But the old mean is multiplied by G before the update shrinks it.",
            ),
            Mistake(
                (limit_and_rate()[0], 0.9),
                "G is how fast the forecast decays. The data wear away a disagreement faster than that.",
            ),
            Mistake(
                (0.3511, 0.584),
                "You used the local level's formula for A, which assumes G = 1. Put G² into R = G²C + W.",
            ),
        ],
        hints=[
            "At the limit C = RV/(R + V) and R = G²C + W.",
            "The quadratic is R² = 1900. Then A = R/(R + V), and the rate is (1 − A)G.",
        ],
        praise="That rate is also the moving-average root: this model is an ARMA(1, 1).",
        reasoning="""
        $R = 43.6$, so $A = 0.304$ and $\\rho = 0.627$. The settled filter obeys
        $Y_t - 0.9\\,Y_{t-1} = e_t - 0.627\\,e_{t-1}$.
        """,
    ),
    Judgement(
        id="05-two-calendars",
        title="Two calendars",
        statement="""
        A shop's monthly model is `dlm.polynomial(1, W=1) + dlm.fourier(12, W=0.1) + dlm.noise(4)`.
        To capture a rush at the end of each quarter, an analyst adds `dlm.fourier(3, W=0.1)`. The
        forecasts look fine, but the interval for the new component keeps widening. Why? What would
        you do? (`dlm.theory.observability` will help.)
        """,
        hints=[
            "List the periods of the waves in `dlm.fourier(12)`.",
            "Print `dlm.theory.observability(model)` and see which states it names.",
        ],
        reasoning="""
        A pattern that repeats every three months also repeats every twelve. The fourth harmonic of
        the year has period 3, so the two components share a pair of eigenvalues, and the rank is
        12 of 14. The data see only the sum of the two waves, while their difference is a random
        walk that nothing checks. Drop the new component and read the rush from harmonic 4, or
        leave 4 out of the first component's `harmonics`. More data will not help.
        """,
    ),
]
