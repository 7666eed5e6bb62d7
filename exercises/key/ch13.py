"""Exercises for chapter 13, Non-linear models."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def seasonal_forecast():
    """two numbers: f, Q"""
    level, effect = 200, 0.25
    F = np.array([1 + effect, level])
    return level * (1 + effect), F @ np.diag([100, 0.0025]) @ F + 25


def product_moments():
    """two numbers: the mean and variance of λE"""
    a, b, P, R, c = 0.7, 10, 0.04, 25, -0.6
    linearised = b**2 * P + a**2 * R + 2 * a * b * c
    return a * b + c, linearised + P * R + c**2


def evolve_response(m, C, X):
    """Return the linearised prior variance R (3 x 3) of the state (E, λ, ψ)."""
    E, lam, _ = m
    G = np.array([[lam, E, X], [0, 1, 0], [0, 0, 1]])
    return G @ C @ G.T


def _through(first_row, C, transposed=False):
    G = np.array([first_row, [0, 1, 0], [0, 0, 1]])
    return G.T @ C @ G if transposed else G @ C @ G.T


def prior_by_quadrature():
    """two numbers: a, R"""
    weights = np.array([1, 4, 1]) / 6
    moved = (1 + 0.5 * np.sqrt(3) * np.array([-1, 0, 1])) ** 2
    a = weights @ moved
    return a, weights @ (moved - a) ** 2 + 0.1


def weighted_summary():
    """two numbers: the estimated mean, and the effective sample size"""
    w = np.array([1, 4, 3, 1]) / np.array([0.4, 0.4, 0.2, 0.04])
    w = w / w.sum()
    return w @ [0, 1, 2, 3], 1 / (w @ w)


EXERCISES = [
    Calculation(
        id="13-winter",
        title="A winter quarter by hand",
        statement="""
        The mean of $Y$ is $\\mu(1 + \\phi)$. The prior has $\\mu \\sim \\mathrm{N}[200, 100]$ and,
        independently, $\\phi \\sim \\mathrm{N}[0.25, 0.05^2]$, and $V = 25$. Find the linearised
        forecast's mean and variance.
        """,
        solution=seasonal_forecast,
        mistakes=[
            Mistake(
                (300, 281.25),
                "Q is right. But the forecast is the function itself at the prior mean, not the slopes times the mean.",
            ),
            Mistake(
                (250, 181.25),
                "You left out the doubt about φ. Its variance is small, but its slope is 200.",
            ),
            Mistake(
                (250, 125.0025),
                "You added the variances as they stand. Each must be multiplied by the square of its slope.",
            ),
        ],
        hints=[
            "Differentiate μ(1 + φ) with respect to each state.",
            "The slopes are (1.25, 200). Now Q = F′RF + V.",
        ],
        praise="A doubt of five points in the seasonal effect adds as much variance as the level had to begin with.",
        reasoning="$f = 200 \\times 1.25$, and $Q = 1.25^2 \\times 100 + 200^2 \\times 0.0025 + 25 = 281.25$.",
    ),
    Coding(
        id="13-jacobian",
        title="Linearise a transfer response",
        statement="""
        The state is $(E, \\lambda, \\psi)$, with posterior mean `m` and variance `C`. It evolves
        with no noise: $E$ becomes $\\lambda E + \\psi X$ for a known $X$, and the other two stay as
        they are. Return the linearised prior variance for the next time.
        """,
        solution=evolve_response,
        cases=[
            dict(
                m=np.array([12, 0.7, 9]),
                C=np.array([[2, 0.05, 0.5], [0.05, 0.01, -0.04], [0.5, -0.04, 1]]),
                X=2,
            ),
            dict(m=np.array([5, 0.4, 3]), C=np.diag([1, 0.04, 4]), X=0),
        ],
        mistakes=[
            Mistake(
                lambda m, C, X: _through([m[1], 0, X], C),
                "That treats λ as known. The new E also has a slope with respect to λ.",
            ),
            Mistake(
                lambda m, C, X: _through([m[1], m[0], X], C, True),
                "Your Jacobian is transposed. Row i holds the derivatives of the new state i.",
            ),
            Mistake(
                lambda m, C, X: _through([m[1], m[0], m[2]], C),
                "The derivative of ψX with respect to ψ is X.",
            ),
        ],
        hints=[
            "R = GCG′, where G is the Jacobian at m.",
            "Its first row is (λ, E, X), and the rest is as in the identity.",
        ],
        praise="The entry E is what links λ to the data, so λ is learned only while there is an effect to decay.",
        reasoning="Only the first state changes. Its derivatives with respect to $E$, $\\lambda$ and $\\psi$ are $\\lambda$, $E$ and $X$.",
    ),
    Calculation(
        id="13-product",
        title="What the tangent leaves out",
        statement="""
        A decay rate $\\lambda$ and an effect $E$ are jointly normal, with means 0.7 and 10,
        variances 0.04 and 25, and covariance −0.6. Find the exact mean and variance of
        $\\lambda E$. You may use the fact that, for jointly normal $u$ and $v$ with mean zero, $uv$
        is uncorrelated with both and has variance
        $\\mathrm{Var}(u)\\mathrm{Var}(v) + \\mathrm{Cov}(u, v)^2$.
        """,
        solution=product_moments,
        mistakes=[
            Mistake(
                (7, 7.85),
                "Those are the linearised moments. Add the product of the two deviations.",
            ),
            Mistake(
                (6.4, 7.85), "The mean is right. The product of the deviations adds variance too."
            ),
            Mistake(
                (7, 9.21),
                "The variance is right. The mean of a product also includes the covariance.",
            ),
        ],
        hints=[
            "Write λ = 0.7 + u and E = 10 + v, and multiply out.",
            "The tangent is 7 + 10u + 0.7v. What remains is uv.",
        ],
        praise="The tangent overstates the mean by 9%, and understates the variance by 15%.",
        reasoning="""
        The mean is $7 - 0.6$. The correction is the second-order term $\\tfrac12\\mathrm{trace}(HR)$,
        since $H$ has ones off its diagonal. The variance is $7.85 + 1 + 0.36 = 9.21$.
        """,
    ),
    Calculation(
        id="13-three-points",
        title="Evolving three points",
        statement="""
        A state is N[1, 0.25], and evolves by $\\theta_t = \\theta_{t-1}^2 + \\omega_t$ with $W = 0.1$.
        The three-point Gauss–Hermite rule puts weight 2/3 at the mean, and 1/6 at $\\sqrt 3$
        standard deviations on either side. Use it to find the next prior's mean and variance.
        """,
        solution=prior_by_quadrature,
        mistakes=[
            Mistake(
                (1, 1.1),
                "That is the tangent's answer. Square each of the three points, and then average.",
            ),
            Mistake(
                (1.25, 1.125),
                "That is the spread of the moved points. The evolution error adds W to it.",
            ),
            Mistake((1.5, 2.225), "The three points do not have equal weights."),
        ],
        hints=[
            "The points are 1 and 1 ± 0.866.",
            "Find the weighted mean and variance of their squares, and remember ω.",
        ],
        praise="Three points have given the exact answer, and needed no derivatives.",
        reasoning="""
        The rule is exact up to degree five, and the variance of a square needs only degree four.
        So $a = 1.25$ and $R = 1.225$ are exact, where linearising gives 1 and 1.1.
        """,
    ),
    Calculation(
        id="13-weights",
        title="Four draws",
        statement="""
        You drew 0, 1, 2 and 3 from a proposal whose densities there are 0.4, 0.4, 0.2 and 0.04. The
        target's densities there are proportional to 1, 4, 3 and 1. Estimate the target's mean, and
        find the effective sample size.
        """,
        solution=weighted_summary,
        mistakes=[
            Mistake(
                (13 / 9, 3),
                "You weighted by the target alone. The draws already crowd where the proposal is high, so divide by it.",
            ),
            Mistake((1.5, 4), "Those are the unweighted draws, which describe the proposal."),
        ],
        hints=[
            "Each weight is target ÷ proposal, scaled so that they sum to 1.",
            "Before scaling they are 2.5, 10, 15 and 25.",
        ],
        praise="The heaviest draw is where the target is low and the proposal is lower still.",
        reasoning="""
        The mean is $115/52.5 = 2.19$, and the draws are worth 2.88. A proposal with thinner tails
        than its target now and then gives one draw an enormous weight, which is why the
        proposals are built from Student t densities.
        """,
    ),
    Judgement(
        id="13-stuck",
        title="A filter that will not start",
        statement="""
        A colleague models sales as $\\mu + abX_t$, where $X_t$ is spending on an advertisement, $a$ is
        its strength and $b$ is the public's sensitivity. Wishing to be neutral, he gives $a$ and $b$
        independent priors with mean 0 and a large variance. His linearised filter never moves either
        from 0, whatever the data. Why? Would an exact filter learn them? What would you change?
        """,
        hints=[
            "Find the slopes of the mean with respect to a and b at the prior mean.",
            "Compare (a, b) with (2a, b/2) and with (−a, −b).",
        ],
        reasoning="""
        The slopes are $bX_t$ and $aX_t$, both zero at the prior mean. So those entries of $A$
        are zero, and the means stay at zero for the next step. An exact filter would learn the
        product but never the two factors: its posterior would lie along both branches of a
        hyperbola. Starting away from zero would only hide that. Use one state for $ab$.
        """,
    ),
]
