"""Exercises for chapter 9, Regression, transfer and autoregression."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def campaign_effects():
    """two numbers: the effect in week 4, and the total"""
    impact, decay = 2, 0.6
    week_4 = impact * (10 * decay**3 + 5 * decay**2)
    return week_4, impact * (10 + 5) / (1 - decay)


def sales_variance():
    """the variance of next week's sales"""
    a, R, h, H, V = -3, 0.5, 4, 2, 5
    return V + h**2 * R + R * H + a**2 * H


def arma_matrices(phi, psi, U):
    """Return G and W, of size max(p, q + 1). phi and psi are lists."""
    n = max(len(phi), len(psi) + 1)
    G, g = np.eye(n, k=1), np.zeros(n)
    G[: len(phi), 0] = phi
    g[: len(psi) + 1] = [1, *psi]
    return G, U * np.outer(g, g)


def _altered(change):
    return lambda phi, psi, U: change(*arma_matrices(phi, psi, U))


def hidden_wave():
    """two numbers: the modulus and the wavelength"""
    modulus = np.sqrt(0.64)
    return modulus, 2 * np.pi / np.arccos(1.3 / (2 * modulus))


def bridged_gap():
    """two numbers: the mean and variance of the missing value"""
    phi, U = 0.5, 3
    return phi * (4 + 6) / (1 + phi**2), U / (1 + phi**2)


EXERCISES = [
    Calculation(
        id="09-campaign",
        title="Two weeks on the air",
        statement="""
        An effect follows $\\xi_t = 0.6\\,\\xi_{t-1} + 2X_t$ from $\\xi_0 = 0$. You spend 10 in week
        1, 5 in week 2 and nothing afterwards. What is the effect in week 4, and how much does
        the campaign sell in all?
        """,
        solution=campaign_effects,
        mistakes=[
            Mistake(
                (7.92 * 0.6, 75),
                "The total is right, but spending acts in full in its own week. Week 1's has decayed three times by week 4.",
            ),
            Mistake(
                (7.92, 30), "30 is only the immediate impact. Add what lingers in every later week."
            ),
            Mistake((7.92, 50), "The series 1 + λ + λ² + ... adds up to 1/(1 − λ), not 1/λ."),
        ],
        hints=[
            "The effects in weeks 1 and 2 are 20 and 22.",
            "Each unit sells ψ/(1 − λ) in all, whenever it is spent.",
        ],
        praise="The timing changes the path and leaves the total alone, because the model is linear.",
        reasoning="""
        The effects run 20, 22, 13.2, 7.92, and the total is $15 \\times 2/0.4 = 75$. Real
        advertising saturates, so that bunching it does matter: that needs a non-linear model.
        """,
    ),
    Calculation(
        id="09-unknown-price",
        title="A rival's price",
        statement="""
        Next week's sales are $100 + \\theta X + \\nu$, with $\\theta \\sim \\mathrm{N}[-3, 0.5]$ and
        $\\nu \\sim \\mathrm{N}[0, 5]$. The rival's price cut $X$ is not yet known, and has mean 4 and
        variance 2. All three are independent. Find the variance of sales.
        """,
        solution=sales_variance,
        mistakes=[
            Mistake(13, "That treats the cut as known to be 4."),
            Mistake(
                31,
                "Nearly. You may be wrong about θ and X at once, which adds the product of their variances.",
            ),
            Mistake(
                6,
                "The variance of a product is more than the product of the variances: each is also scaled by the other's mean.",
            ),
        ],
        hints=[
            "Take the mean of the variance given X, plus the variance of the mean given X.",
            "Given X, the mean is 100 − 3X and the variance is 5 + 0.5X². What is E[X²]?",
        ],
        praise="More than half of it comes from not knowing the regressor.",
        reasoning="$5 + 0.5 \\times (16 + 2) + 9 \\times 2 = 32$. A regressor that explains the past well helps a forecast only so far as it can itself be forecast.",
    ),
    Coding(
        id="09-arma-block",
        title="Build the ARMA block",
        statement="""
        Without the library, write $X_t = \\sum \\phi_i X_{t-i} + \\epsilon_t + \\sum \\psi_j \\epsilon_{t-j}$
        as a DLM, where $\\epsilon_t$ has variance $U$. The first state is $X_t$, and state $i$
        evolves as $\\phi_i X_{t-1}$, plus the previous value of state $i + 1$, plus $\\psi_{i-1}\\epsilon_t$,
        with $\\psi_0 = 1$.
        """,
        solution=arma_matrices,
        cases=[
            dict(phi=[0.9, -0.35], psi=[0.4], U=2.0),
            dict(phi=[0.5], psi=[0.3, -0.2], U=3.0),
            dict(phi=[0.5, 0.2, 0.1], psi=[], U=1.5),
        ],
        mistakes=[
            Mistake(
                _altered(lambda G, W: (G.T, W)),
                "With φ in the first row the states would be past values. Here it belongs in the first column.",
            ),
            Mistake(
                _altered(lambda G, W: (G, np.diag(np.diag(W)))),
                "A diagonal W gives each state a shock of its own. One shock drives them all.",
            ),
            Mistake(lambda phi, psi, U: arma_matrices(phi, psi, U**2), "U is already a variance."),
        ],
        hints=[
            "Pad φ and (1, ψ₁, ...) with zeros to length n.",
            "Start G from `np.eye(n, k=1)`, and make W with `np.outer`.",
        ],
        praise="W has rank one, and the filter does not mind.",
        reasoning="Substitute each state into the one above it, and the first line becomes the ARMA equation.",
    ),
    Calculation(
        id="09-hidden-wave",
        title="The wave in two coefficients",
        statement="""
        A yearly series is fitted by $X_t = 1.3X_{t-1} - 0.64X_{t-2} + \\epsilon_t$. Find the modulus
        and the wavelength, in years, of its cycle.
        """,
        solution=hidden_wave,
        mistakes=[
            Mistake(
                (0.8, np.arccos(1.3 / 1.6)),
                "That is the angle turned in a year. How many years make a full turn?",
            ),
            Mistake(
                (0.8, 2 * np.pi / np.arccos(0.65)),
                "The first coefficient is 2a cos(2π/λ). You left out the a.",
            ),
            Mistake(
                (1.25, hidden_wave()[1]),
                "That is the modulus of the polynomial's roots. The eigenvalues of G are their reciprocals.",
            ),
        ],
        hints=[
            "The eigenvalues solve z² − 1.3z + 0.64 = 0.",
            "Their product is a², and their sum is 2a cos(2π/λ).",
        ],
        praise="After one whole cycle only a tenth of the wave is left.",
        reasoning="$a = 0.8$ and $\\cos(2\\pi/\\lambda) = 1.3/1.6$, so $\\lambda = 10.1$. Since $0.8^{10} = 0.11$, the next peak but one can hardly be forecast.",
    ),
    Calculation(
        id="09-bridged-gap",
        title="A hole in an autoregression",
        statement="""
        An AR(1) with $\\phi = 0.5$ and $U = 3$ is observed exactly, as 4, a gap, then 6. What do you
        believe about the missing value? Guess first, then check with `dlm.arma` and `dlm.smooth`.
        """,
        solution=bridged_gap,
        mistakes=[
            Mistake((2, 3), "That is the filter's view, which has not yet seen the 6."),
            Mistake(
                (5, 1.5),
                "That would be right for a random walk. This process is pulled towards zero.",
            ),
        ],
        hints=[
            "Given the 4, the gap is N[2, 3]. The 6 is an observation of it, with F = 0.5 and V = 3.",
            "Q = 3.75 and A = 0.4.",
        ],
        praise="It lies below the midpoint of its neighbours, leaning towards the mean.",
        reasoning="The error is $6 - 1 = 5$, so the mean is $2 + 0.4 \\times 5 = 4$ and the variance $3 - 0.4^2 \\times 3.75 = 2.4$.",
    ),
    Judgement(
        id="09-does-it-linger",
        title="Does the index linger?",
        statement="""
        Load `weekly_sales_index`, and fill the gaps in `index` with its mean. Model `sales` by
        `dlm.polynomial(1) + dlm.transfer(index, decay)`, whose states are the level, the effect
        and the impact, with `dlm.Prior(m=[100, 0, 0], C=[25, 0, 25], n=10, S=1.5)`.
        Try decays from 0 to 0.8. Would you report a carry-over effect? What is the total effect
        of a unit of the index?
        """,
        hints=[
            "Compare each `fit.loglik` with that of decay 0.",
            "The total is the last state over 1 − decay.",
        ],
        reasoning="""
        The likelihood peaks near 0.2, but only 0.5 above its value at 0, and 0.6 is within about
        2 of the peak. So these data neither show a carry-over nor rule out a moderate one. Over
        that range the estimated total runs from about 7.5 to 12. Report the immediate effect,
        which is clear, and give the total as a range. Quoting the best decay as though it were
        known would hide a good part of the doubt.
        """,
    ),
]
