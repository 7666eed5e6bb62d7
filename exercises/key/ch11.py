"""Exercises for chapter 11, Intervention and monitoring."""

import numpy as np

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def after_the_contract():
    """two numbers: m, C"""
    a, R = 200 + 50, 15 + 10 + 20**2
    A = R / (R + 75)
    return a + A * (290 - a), A * 75


def two_pasts():
    """two numbers: last month's smoothed level after a shift, and after a new prior"""
    m, C, R, R_star = 100, 20, 25, 400
    K = np.sqrt(R_star / R)
    return m + C / R_star * (140 - 100), m + C * K / R_star * (140 - 100)


def worst_runs(H):
    """Return the list of cumulative Bayes factors L_1, ..., L_T."""
    L, found = 1.0, []
    for factor in H:
        L = factor * min(1, L)
        found.append(L)
    return found


def _capped_afterwards(H):
    return np.minimum(worst_runs(H), 1)


def complaints_scheme():
    """two numbers: the allowance k and the limit h"""
    slope = np.log(8 / 4)  # log H = (8 - 4) - X log(8/4)
    return (8 - 4) / slope, -np.log(0.05) / slope


EXERCISES = [
    Calculation(
        id="11-contract",
        title="A new contract",
        statement="""
        A local level model has $V = 75$ and $W = 10$, and last month ended at N[200, 15]. A new
        contract should add 50 to the level this month, with a standard deviation of 20, on top
        of the usual drift. Sales turn out to be 290. Find the level's new mean and variance.
        """,
        solution=after_the_contract,
        rtol=0.002,
        mistakes=[
            Mistake((265, 28.125), "You added 20 to the variance, but 20 is a standard deviation."),
            Mistake(
                (260, 18.75),
                "You moved the mean and added no doubt, as if the contract's size were known exactly.",
            ),
            Mistake(
                (276.5, 63.75),
                "The variance is right, but the prior mean should move by h = 50 before you update.",
            ),
        ],
        hints=["The prior becomes N[a + h, R + H].", "It is N[250, 425], so Q = 500."],
        praise="The gain is 0.85 where it would have been 0.25, so one month all but settles the contract's size.",
        reasoning="$R^* = 15 + 10 + 400 = 425$ and $A = 425/500$. The level takes on 34 of the error of 40.",
    ),
    Coding(
        id="11-cumulative-factor",
        title="The most damning run",
        statement="""
        Given single Bayes factors $H_1, \\dots, H_T$, let $L_t$ be the smallest product
        $H_s H_{s+1} \\cdots H_t$ over all starting times $s \\le t$. Compute every $L_t$ in one
        pass, with no inner loop. There is no threshold here, so the monitor never restarts.
        """,
        solution=worst_runs,
        cases=[dict(H=np.array([2, 2, 0.5, 0.6, 1.5, 3, 0.1])), dict(H=np.array([0.5, 4, 0.9]))],
        mistakes=[
            Mistake(
                np.cumprod,
                "That is the product since the start, in which old credit hides new trouble.",
            ),
            Mistake(
                _capped_afterwards,
                "Nearly. A run must include today, so L can exceed 1. It is yesterday's L that is capped.",
            ),
            Mistake(
                np.minimum.accumulate,
                "That is the worst single factor so far. Runs multiply, and they must end today.",
            ),
        ],
        hints=[
            "The worst run that ends today is today alone, or today joined to yesterday's worst.",
            "Joining helps only if yesterday's L was below 1.",
        ],
        praise="A good month does not end a run unless it pays off the whole debt.",
        reasoning="Every run ending at $t$ has the factor $H_t$. What multiplies it is 1 or a run ending at $t - 1$, whose least value is $L_{t-1}$.",
    ),
    Calculation(
        id="11-two-pasts",
        title="One forecast, two pasts",
        statement="""
        Last month's level was N[100, 20], and $W = 5$. Two forecasters both make this month's
        prior N[100, 400], one by `shift(0, 375)` and the other by `new_prior(100, 400)`. Later
        data put this month's level at 140. What does each now give as the mean of *last*
        month's level? The smoother adds $B \\times 40$, where $B$ is the covariance of the two
        levels divided by 400.
        """,
        solution=two_pasts,
        rtol=0.002,
        mistakes=[
            Mistake(
                (102, 102),
                "The new prior stretches the old level by K, and its covariance with last month too.",
            ),
            Mistake((102, 132), "K is a ratio of standard deviations, not of variances."),
            Mistake(
                (102, 100),
                "In W&H's scheme a new prior rescales the old level, so the link with the past survives.",
            ),
        ],
        hints=[
            "Added noise is independent of the past, so the covariance stays at C = 20.",
            "The new prior multiplies the level's deviation by K, where K² × 25 = 400.",
        ],
        praise="The forecasts are identical, yet one forecaster revises the past four times as much as the other.",
        reasoning="""
        After the shift $B = 20/400$. After the new prior $K = 4$ and $B = 80/400$. The second
        forecaster revises last month by nearly two of its standard deviations, because she has
        said that any surprise now is an old error, magnified.
        """,
    ),
    Calculation(
        id="11-complaints",
        title="A cusum for counts",
        statement="""
        Weekly complaints $X$ are Poisson with mean 4, and the rival is a mean of 8. You will
        signal when the cumulative Bayes factor for 4 against 8 falls to 0.05. Write this as a
        cusum that adds up $X - k$ and signals at $h$.
        """,
        solution=complaints_scheme,
        mistakes=[
            Mistake(
                (6, -np.log(0.05) / np.log(2)),
                "Halfway is right for normal data only. Find the count at which the two Poisson probabilities are equal.",
            ),
            Mistake(
                (4 / np.log(2), -np.log(0.05)),
                "That h is in units of log Bayes factor. Each extra complaint is worth log 2 of those.",
            ),
        ],
        hints=[
            "Take the log of the ratio of the two Poisson probabilities. The factorials cancel.",
            "−log H = X log 2 − 4. Factor out log 2.",
        ],
        praise="One week of 11 complaints signals, and so do two weeks of 8.",
        reasoning="$-\\log H = (X - 4/\\log 2)\\log 2$, so $k = 5.77$, and the sum must reach $\\log 20/\\log 2 = 4.32$.",
    ),
    Judgement(
        id="11-nile-alarms",
        title="Which alarms would you act on?",
        statement="""
        Load `nile` and run `dlm.monitor` on its flow, with `dlm.polynomial(1, discount=0.95) +
        dlm.noise(15100)` and `dlm.Prior(m=1100, C=1e5)`. Try the defaults, then
        `run_limit=None`, then that with `threshold=0.05`. Look at `.signals`, and compare each
        `.loglik` with that of `dlm.filter`. Which rule would you leave running?
        """,
        hints=[
            "The river had one lasting change, in 1899. How many signals would a perfect model give in 100 years?",
            "Look at what happens to the level in the years after each of the other signals.",
        ],
        reasoning="""
        The defaults give six signals, about what chance alone would give, and catch 1899 in the
        year itself. Without the run limit there are three, and 1899 is still caught at once.
        The low threshold leaves two, but takes until 1902. All three flag the drought of 1913,
        and all beat the plain filter's −649, at about −639, −640 and −642. So for forecasting,
        false alarms are cheap here and delay is dear. If each signal costs someone a day's
        enquiry, the middle rule gives nearly the same forecasts for half the trouble.
        """,
    ),
]
