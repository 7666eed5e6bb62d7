"""Exercises for chapter 10, Case studies."""

import numpy as np
from scipy import stats

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def prior_scale():
    """C"""
    return (30 / stats.t.ppf(0.95, 4)) ** 2


def variance_after_gap():
    """R in month 4"""
    C, delta = 8, 0.8
    return C + 4 * C * (1 / delta - 1)


def back_in_units():
    """three numbers: median, mean, upper end"""
    f, Q = 5, 0.36
    return np.exp([f, f + Q / 2, f + stats.norm.ppf(0.95) * np.sqrt(Q)])


def variance_estimates(u2, n, S, beta):
    """Return the list S_1, ..., S_T. u2 holds each e²/Q."""
    estimates = []
    for square in u2:
        d = beta * n * S + S * square
        n = beta * n + 1
        S = d / n
        estimates.append(S)
    return estimates


def _slipping(on_d, on_n, scaled=True):
    def estimates(u2, n, S, beta):
        path = []
        for square in u2:
            d, n = beta**on_d * n * S + S**scaled * square, beta**on_n * n + 1
            path.append(S := d / n)
        return path

    return estimates


def log_bayes_factor():
    """for the model of log Y, against the model of Y"""
    return (31 - 40 * 5.2) - -183


EXERCISES = [
    Calculation(
        id="10-elicit",
        title="From a remark to a prior",
        statement="""
        A buyer is 90% sure that the level lies between 170 and 230. Your prior for $V$ has
        $n_0 = 4$, so the level's prior is Student t on 4 degrees of freedom. What `C` goes into
        `dlm.Prior`?
        """,
        solution=prior_scale,
        mistakes=[
            Mistake(
                (30 / 1.645) ** 2,
                "1.645 is the normal's point. With 4 degrees of freedom the tails are heavier.",
            ),
            Mistake(30 / 2.132, "That is √C."),
            Mistake(2 * prior_scale(), "That is the t distribution's variance. C is its scale."),
        ],
        hints=["The interval is m ± t√C.", "`stats.t.ppf(0.95, 4)` is 2.132."],
        praise="With the normal's 1.645 your interval would have been 30% wider than she meant.",
        reasoning="$\\sqrt{C} = 30/2.132 = 14.1$, so $C = 198$. Part of her doubt about the level is doubt about $V$.",
    ),
    Calculation(
        id="10-gap",
        title="Three lost months",
        statement="""
        A local level with discount 0.8 has $C = 8$ in month 0. Months 1, 2 and 3 are missing.
        Holding $W$ through the gap, what is the prior variance $R$ in month 4?
        """,
        solution=variance_after_gap,
        mistakes=[
            Mistake(
                8 / 0.8**4, "You discounted four times, which compounds. Find W once and reuse it."
            ),
            Mistake(14, "That is month 3. The level also drifts on its way to month 4."),
            Mistake(8 + 4 * 1.6, "W is C(1/δ − 1), not C(1 − δ). The second form applies to R."),
        ],
        hints=["What W does the discount imply for month 1?", "W = 2, and there are four steps."],
        praise="That is just the variance of the level in a forecast four months ahead.",
        reasoning="$W = 8/0.8 - 8 = 2$, so $R = 8 + 4 \\times 2 = 16$. Compounding gives 19.5, and after a year it would give 116 against 32.",
    ),
    Calculation(
        id="10-back-from-logs",
        title="Back from logs",
        statement="""
        The forecast of log sales is N[5, 0.36]. For sales themselves, find the median, the mean
        and the upper end of the central 90% interval.
        """,
        solution=back_in_units,
        mistakes=[
            Mistake(
                np.exp([5, 5, 5.987]),
                "Exponentiating gives the median. The long upper tail pulls the mean above it.",
            ),
            Mistake(
                np.exp([5, 5.18, 5 + 1.645 * 0.36]),
                "0.36 is the variance. The interval needs the sd.",
            ),
            Mistake(
                np.exp([5, 5.3, 5.987]),
                "The mean's correction is half the variance, not half the sd.",
            ),
        ],
        hints=["Quantiles pass straight through the exponential.", "The mean is exp(f + Q/2)."],
        praise="The mean is a fifth above the median, so a budget made by adding medians would be too low.",
        reasoning="They are $e^5 = 148$, $e^{5.18} = 178$ and $e^{5 + 1.645 \\times 0.6} = 398$. Means add over products and months; medians do not.",
    ),
    Coding(
        id="10-variance-discount",
        title="A variance that forgets",
        statement="""
        Starting from the estimate $S$ on $n$ degrees of freedom, update it for each squared
        standardised error $e_t^2/Q_t$ in turn. Before each update, keep only a share $\\beta$ of
        the degrees of freedom, leaving the estimate itself where it is.
        """,
        solution=variance_estimates,
        cases=[
            dict(u2=[1.0, 9.0, 0.2, 0.5], n=6, S=4.0, beta=0.9),
            dict(u2=[0.1, 3.0], n=20, S=0.5, beta=0.8),
        ],
        mistakes=[
            Mistake(
                _slipping(0, 1),
                "You discounted n and not the sum of squares nS, so S grows even when the errors are ordinary.",
            ),
            Mistake(
                _slipping(1, 0),
                "You discounted the sum of squares and not n, so S shrinks even when the errors are ordinary.",
            ),
            Mistake(_slipping(0, 0), "That is the update for a constant V. Where is β?"),
            Mistake(
                _slipping(1, 1, scaled=False),
                "e²/Q has no units. Multiply it by the current S before you add it.",
            ),
        ],
        hints=[
            "An error with e²/Q = 1 should leave S alone.",
            "The new S is S(βn + e²/Q)/(βn + 1).",
        ],
        praise="Each error now has a weight of about 1 − β, however long the series.",
        reasoning="Scaling $n$ and $nS$ together keeps the precision's mean and widens its distribution, as a discount does for the state.",
    ),
    Calculation(
        id="10-two-scales",
        title="Likelihoods in different units",
        statement="""
        Over the same 40 months, a model of $Y$ has log likelihood −183 and a model of $\\log Y$ has
        +31. The mean of $\\log Y$ in those months is 5.2. What is the log Bayes factor in favour
        of taking logs?
        """,
        solution=log_bayes_factor,
        mistakes=[
            Mistake(
                214,
                "One is a density for Y and the other for log Y. Put them in the same units first.",
            ),
            Mistake(422, "The density of Y is that of log Y divided by Y, not multiplied."),
            Mistake(208.8, "Every one of the 40 months needs the correction."),
        ],
        hints=["p(Y) = p(Z) dZ/dY.", "Subtract the sum of log Y from the second log likelihood."],
        praise="Logs do win, by 6 and not by 214.",
        reasoning="$31 - 40 \\times 5.2 = -177$, against $-183$. Without the correction, measuring $Y$ in thousands would seem to improve any model.",
    ),
    Judgement(
        id="10-confectionery",
        title="A case of your own",
        statement="""
        Load `confectionery_sales_cost`, and model `sales` by a level, a regression on `cost` and
        `dlm.seasonal(4)`, with discounts 0.9, 0.98 and 0.9. For the first quarter, W&H's Exercise
        10.7 puts the level at 220 ± 15, the coefficient at −1.5 ± 0.7, and the effects at −50 ± 25,
        25 ± 15, 50 ± 25 and −25 ± 15 (each ± is √scale), with $S_0 = 100$ and $n_0 = 12$. Check the
        errors, smooth the coefficient, and forecast with `confectionery_future_cost`. What would
        you tell the firm, and with what warning?
        """,
        hints=[
            "Add three priors, each with `t=1`, squaring the ± values. The library makes the effects sum to zero.",
            "Use `dlm.diagnose(fit)`, `dlm.smooth(fit).state('cost')`, and compare the planned costs with the past ones.",
        ],
        reasoning="""
        The errors are healthy: 93% fall inside their 90% intervals and the Ljung-Box test finds
        nothing, though the last quarter of 1977 is three standard errors low. The smoothed
        coefficient stays between −1.3 and −1.5, and ends with a 90% interval of about −1.8 to −1.2,
        so a point of cost reliably loses about 1.5 of sales. The forecasts rise as the planned
        cost falls. But the plan ends at −22, and the firm has never seen less than −13.2. The
        intervals allow for doubt about the slope of the line, and not for the line bending or the
        plan failing.
        """,
    ),
]
