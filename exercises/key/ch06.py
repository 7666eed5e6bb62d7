"""Exercises for chapter 6, Superposition and discounting."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def two_variances():
    """two numbers: Q one step ahead, and ten steps ahead"""
    C, V, delta = 20, 100, 0.8
    W = C * (1 - delta) / delta
    return C + W + V, C + 10 * W + V


def block_prior(C, G, size, first, second):
    """Return R. The first `size` states have discount `first`, and the rest have `second`."""
    R = G @ C @ G.T
    R[:size, :size] /= first
    R[size:, size:] /= second
    return R


def _factors(C, size, first, second):
    return np.where(np.arange(len(C)) < size, first, second) ** -0.5


def _by_state(C, G, size, first, second):
    scale = _factors(C, size, first, second)
    return G @ C @ G.T * np.outer(scale, scale)


def _diagonal_only(C, G, size, first, second):
    P = G @ C @ G.T
    return P + np.diag(np.diag(P) * (_factors(C, size, first, second) ** 2 - 1))


def _blocks_only(C, G, size, first, second):
    R = block_prior(C, G, size, first, second)
    R[:size, size:], R[size:, :size] = 0, 0
    return R


def launch_forecasts(m):
    """Return f(0), ..., f(5) for m = (level, growth, launch effect, alternating effect)."""
    F = np.array([1, 0, 1, 1])
    G = np.diag([1, 1, 0.5 ** (1 / 2), -1])
    G[0, 1] = 1
    return [F @ np.linalg.matrix_power(G, k) @ m for k in range(6)]


def _launch(m, fade=0.5**0.5, sign=-1, extra=0):
    k = np.arange(6)
    return m[0] + (k + extra) * m[1] + m[2] * fade**k + m[3] * sign**k


def matching_discount():
    """δ"""
    return 0.8 ** (1 / 13)


EXERCISES = [
    Calculation(
        id="06-ten-steps",
        title="Ten steps ahead",
        statement="""
        A local level has $C_t = 20$, $V = 100$ and discount 0.8. Following W&H's strategy for
        looking ahead, find the forecast variance one step ahead and ten steps ahead.
        """,
        solution=two_variances,
        mistakes=[
            Mistake(
                (125, 100 + 20 / 0.8**10),
                "You divided by δ ten times. Use it once to find W, then add that W at each step.",
            ),
            Mistake((124, 160), "W is (1 − δ)/δ times C, not 1 − δ times C."),
            Mistake(
                (25, 70), "Those are the variances of the level. An observation has V as well."
            ),
        ],
        hints=["Which W would take C to C/δ?", "W = 5, and Q(k) = C + kW + V."],
        praise="Compounding the discount would have given 286.",
        reasoning="""
        $W = 20/0.8 - 20 = 5$, so the variances are 125 and 170. This is the settled KURIT model of
        chapter 2, and holding $W$ makes the two versions of it agree at every horizon.
        """,
    ),
    Coding(
        id="06-block-discount",
        title="Discount by block",
        statement="""
        Write the evolution step of a model with two components, each with its own discount:
        from last month's posterior variance `C`, return this month's prior variance.
        """,
        solution=block_prior,
        cases=[
            dict(
                C=np.array([[0.5, 0.1, -0.1], [0.1, 0.05, 0.02], [-0.1, 0.02, 0.3]]),
                G=np.array([[1.0, 1, 0], [0, 1, 0], [0, 0, -1]]),
                size=2,
                first=0.9,
                second=0.98,
            ),
            dict(
                C=np.array([[4.0, -1, 1], [-1, 2, 0.5], [1, 0.5, 3]]),
                G=np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]),
                size=1,
                first=0.8,
                second=0.95,
            ),
        ],
        mistakes=[
            Mistake(
                _by_state,
                "You inflated the covariances between the blocks too. Component discounting leaves them as they are.",
            ),
            Mistake(
                _diagonal_only,
                "You divided only the variances. The covariances inside a block are divided as well.",
            ),
            Mistake(
                _blocks_only,
                "The covariances between the blocks have vanished. It is W that is block diagonal, not R.",
            ),
            Mistake(
                lambda C, G, size, first, second: block_prior(
                    C, np.eye(len(C)), size, first, second
                ),
                "The state has to move before it is discounted. Where is G?",
            ),
        ],
        hints=[
            "Start from P = G C G′.",
            "Divide `P[:size, :size]` by one discount and `P[size:, size:]` by the other.",
        ],
        praise="R − P is block diagonal, so the two components get independent shocks.",
        reasoning="""
        The blocks off the diagonal record what the data have taught about how the components trade
        off. New, independent noise adds nothing to them and takes nothing away.
        """,
    ),
    Coding(
        id="06-design",
        title="Design to order",
        statement="""
        A magazine's monthly sales follow a straight line. On top of that comes a launch effect that
        halves every *two* months, and an effect that adds in one month what it takes away in the next.
        Choose $F$ and $G$, and return the forecast function. Each entry of `m` is this month's value.
        """,
        solution=launch_forecasts,
        cases=[dict(m=np.array([100.0, 2, 40, 5])), dict(m=np.array([10.0, -1, -8, 3]))],
        mistakes=[
            Mistake(
                lambda m: _launch(m, fade=0.5),
                "Your launch effect halves every month. Which eigenvalue has λ² = 1/2?",
            ),
            Mistake(
                lambda m: _launch(m, sign=1),
                "Your last effect never changes sign. It needs an eigenvalue of −1.",
            ),
            Mistake(
                lambda m: _launch(m, extra=1),
                "The growth is not part of this month's sales, so its entry in F is 0.",
            ),
        ],
        hints=[
            "There are three blocks: J₂(1), and two single eigenvalues.",
            "F = (1, 0, 1, 1), and the single eigenvalues are √0.5 and −1.",
        ],
        praise="No two blocks share an eigenvalue, so the data can tell all four states apart.",
        reasoning="""
        The forecast function is $m_1 + km_2 + m_3\\,0.707^k + m_4(-1)^k$. A wave of period 2 needs
        only one state, since its sine is zero at every whole step.
        """,
    ),
    Calculation(
        id="06-harsher",
        title="The same pain",
        statement="""
        You are content with a discount of 0.8 on a local level. You now move to a line plus a full
        monthly pattern, 13 states in all, under a single discount. Which $\\delta$ gives the same
        limiting ratio $Q/V$? Give three decimal places.
        """,
        solution=matching_discount,
        rtol=5e-4,
        mistakes=[
            Mistake(
                0.8,
                "That keeps the same memory, but now 13 states must be learned from it. Q/V would be 18.",
            ),
            Mistake(
                1 - 0.2 / 13,
                "Close, as a rule of thumb. But the factors multiply: Q/V is a power of δ.",
            ),
            Mistake(0.8**13, "That goes the wrong way. A larger model needs a discount nearer 1."),
        ],
        hints=[
            "With all eigenvalues on the unit circle, Q = V/δⁿ.",
            "Solve δ¹³ = 0.8, by taking a thirteenth root.",
        ],
        praise="That is a memory of about five years, or four to five months for each state.",
        reasoning="$\\delta = 0.8^{1/13} = 0.983$. Roughly, the memory must grow in proportion to the number of states.",
    ),
    Judgement(
        id="06-gas",
        title="Which part is the durable one?",
        statement="""
        Take `100 * np.log` of the series in `uk_gas_quarterly`. Use `dlm.choose_discounts` on
        `dlm.polynomial(2, discount=a) + dlm.fourier(4, discount=b)`, with both discounts running
        over 0.7, 0.75, ..., 1. The carbon dioxide wanted a far higher discount for its seasons than
        for its trend. Does the gas? Explain, from a plot of the seasonal component.
        """,
        hints=[
            "Write `build(a, b)`, and pass `a=` and `b=` lists to `dlm.choose_discounts(build, y, ...)`.",
            "Plot `result.fit.component('seasonal')`, and look at the years around 1971.",
        ],
        reasoning="""
        No: here the seasons want the lower discount, the lowest on offer, against 0.85 for the trend, and
        a fixed pattern is very much worse. The seasonal swing doubled in the course of the 1970s. So
        "seasons are more durable" is a habit of many series and not a law. A discount this low is
        also a warning. It makes the model forgetful in all years to cope with a few, and an
        intervention at the start of the change (chapter 11) is worth trying.
        """,
    ),
]
