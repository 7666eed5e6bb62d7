"""Exercises for chapter 14, Counts and proportions."""

import numpy as np

import dlm_teach as dlm
from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def quiet_fortnight():
    """two numbers: the probability, and the new mean"""
    r, s, n = 6, 3, 0.5
    return (s / (s + n)) ** r, r / (s + n)


def mean_wait():
    """the posterior mean of μ, in days"""
    r, s = 3 + 2, 20 + 4 + 30
    return s / (r - 1)


def pass_back(a, R, F, f_star, q_star):
    """Return the state's new variance C."""
    q = F @ R @ F
    A = R @ F / q
    return R - np.outer(A, A) * (q - q_star)


def _projected(R, F, weight):
    return R - np.outer(R @ F, R @ F) * weight


def power_discount(r, s, delta):
    """Return the r and s of this month's prior."""
    return delta * (r - 1) + 1, delta * s


def chances_of_rain():
    """two numbers: the posterior means of α and β"""
    wet = np.array([0, 0, 1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 0, 0, 0])
    model = dlm.regression(np.column_stack([wet[:-1], 1 - wet[:-1]]))
    prior = dlm.Prior(m=[0.5, 0.5], C=1 / 12)
    fit = dlm.dglm.filter(model, wet[1:], prior, family="binomial", link="identity")
    return fit.m[-1]


EXERCISES = [
    Calculation(
        id="14-quiet-fortnight",
        title="A quiet fortnight",
        statement="""
        A machine's breakdowns are Poisson, and your belief about their monthly rate is gamma
        with $r = 6$ and rate $s = 3$. What is the probability of none in the next half month?
        If there are none, what is your new mean for the monthly rate?
        """,
        solution=quiet_fortnight,
        mistakes=[
            Mistake(
                (np.exp(-1), 6 / 3.5),
                "You put the mean rate into the Poisson. Average e^(−nμ) over your doubt about μ instead.",
            ),
            Mistake((0.75**6, 1.5), "That is for a whole month. The exposure is n = 0.5."),
            Mistake(
                ((6 / 7) ** 6, 2),
                "The probability is right, but nothing happening is news too. What does it add to s?",
            ),
        ],
        hints=[
            "The forecast is negative binomial, and its probability of 0 is (s/(s + n))^r.",
            "The posterior is G[r + Y, s + n], whose mean is their ratio.",
        ],
        praise="Doubt about the rate makes a quiet spell more likely than the Poisson's 0.368.",
        reasoning="$(3/3.5)^6 = 0.397$, and six events in what is now 3.5 months give a rate of 1.71.",
    ),
    Calculation(
        id="14-waiting-times",
        title="Waiting times",
        statement="""
        The days between a firm's large orders are exponential with mean $\\mu$: that is, gamma
        with shape 1. Your prior is $1/\\mu \\sim \\mathrm{G}[3, 20]$, with rate 20. The next two
        waits are 4 and 30 days. What is the posterior mean of $\\mu$? (If $1/\\mu \\sim
        \\mathrm{G}[r, s]$, then $\\mu$ has mean $s/(r - 1)$.)
        """,
        solution=mean_wait,
        mistakes=[
            Mistake(54 / 5, "That is 1 over the mean of 1/μ, which is less than the mean of μ."),
            Mistake(
                22 / 36, "You added the days to r, as for a count. Here the days are the exposure."
            ),
            Mistake(17, "That is the average of the data. The prior is worth three waits."),
        ],
        hints=[
            "One wait Y has likelihood (1/μ) exp(−Y/μ). Multiply it by the prior for 1/μ.",
            "Each wait adds 1 to r and its length to s.",
        ],
        praise="Counting events in a fixed time and timing a fixed number of events teach the same thing.",
        reasoning="""
        The posterior is G[5, 54], so the mean is 13.5 days. To let $\\mu$ drift, hand the waits
        to `dlm.dglm.filter` with `family="gamma"` and a discount.
        """,
    ),
    Coding(
        id="14-pass-back",
        title="Linear Bayes",
        statement="""
        The state has mean $a$ and variance $R$. An observation that depends only on
        $\\lambda = F'\\theta$ has changed the mean and variance of $\\lambda$ to $f^*$ and $q^*$.
        Return the state's new variance. A good test: $F'CF$ should equal $q^*$.
        """,
        solution=pass_back,
        cases=[
            dict(
                a=np.array([2, 0.1]),
                R=np.array([[0.5, 0.1], [0.1, 0.2]]),
                F=np.array([1.0, 0]),
                f_star=2.4,
                q_star=0.1,
            ),
            dict(
                a=np.zeros(2),
                R=np.array([[1, -0.2], [-0.2, 0.4]]),
                F=np.array([1.0, 3]),
                f_star=-1.0,
                q_star=2.0,
            ),
        ],
        mistakes=[
            Mistake(
                lambda a, R, F, f_star, q_star: _projected(R, F, 1 / (F @ R @ F)),
                "That is the variance if λ were known exactly. Put back the doubt q* that remains.",
            ),
            Mistake(
                lambda a, R, F, f_star, q_star: R * q_star / (F @ R @ F),
                "You shrank every direction, but the observation spoke only about F'θ.",
            ),
            Mistake(
                lambda a, R, F, f_star, q_star: _projected(R, F, 1 / (F @ R @ F + q_star)),
                "You used q* as an observation variance. It is what is left after the update.",
            ),
        ],
        hints=[
            "Write θ = a + A(λ − f) + a remainder that is uncorrelated with λ. What is A?",
            "A = RF/q. Only the variance of the middle term changes, from AA'q to AA'q*.",
        ],
        praise="You never needed f*. The count still matters to C, because q* depends on it.",
        reasoning="The part of the state that moves with $\\lambda$ loses variance $q - q^*$, and the rest is untouched.",
    ),
    Coding(
        id="14-power-discount",
        title="Discounting with no state",
        statement="""
        For a rate that merely drifts, Smith's *power discount* (W&H Exercise 14.8) needs no link
        and no matching. Raise last month's posterior density $\\mu^{r-1}e^{-s\\mu}$ to the power
        $\\delta$, and call the result this month's prior. Which gamma is it?
        """,
        solution=power_discount,
        cases=[dict(r=21, s=4, delta=0.9), dict(r=3, s=10, delta=0.5)],
        mistakes=[
            Mistake(
                lambda r, s, delta: (delta * r, delta * s),
                "That keeps the mean, and is a fair discount, but the density's exponent is r − 1.",
            ),
            Mistake(
                lambda r, s, delta: (r / delta, s / delta),
                "Larger r and s mean more certainty. A month's passing should leave less.",
            ),
        ],
        hints=["Multiply both exponents by δ.", "The new r satisfies r_new − 1 = δ(r − 1)."],
        praise="The mode (r − 1)/s stays where it was, while the density flattens.",
        reasoning="""
        The prior is $\\mathrm{G}[\\delta r + 1 - \\delta,\\ \\delta s]$. In a run of zeros $r$ tends
        to 1 and not to 0, so this rule has a floor built in. Its mean creeps up at each step,
        and it has no room for a trend or a season.
        """,
    ),
    Calculation(
        id="14-wet-days",
        title="A Markov chain in disguise",
        statement="""
        Fifteen days were `0 0 1 1 1 0 0 0 0 1 1 1 0 0 0`, where 1 is wet. Let the chance of rain
        be $\\alpha$ after a wet day and $\\beta$ after a dry one, so that $\\mu_t = \\alpha Y_{t-1} +
        \\beta(1 - Y_{t-1})$. Fit this as a static binomial DGLM with `link="identity"`, from
        independent uniform priors (mean 1/2, variance 1/12). The first day serves only as a
        regressor. What are the posterior means?
        """,
        solution=chances_of_rain,
        mistakes=[
            Mistake(
                (4 / 6, 2 / 8),
                "Those are the raw proportions. A uniform prior adds one wet and one dry day to each.",
            ),
            Mistake(
                (7 / 8, 1 / 11),
                "Each day is predicting itself. The regressors must be yesterday's weather.",
            ),
            Mistake((0.3, 0.625), "The other way round: α is for the day after a wet one."),
        ],
        hints=[
            "F is (1, 0) after a wet day and (0, 1) after a dry one. The first day is only a regressor.",
            "Use `dlm.regression` on those two columns. Or count: each day updates just one of two betas.",
        ],
        praise="The DGLM is exact here: it is counting transitions.",
        reasoning="""
        Four of the six days after a wet one were wet, and two of the eight after a dry one, so the
        means are 5/8 and 3/10. Add a discount and the logit link, and the chain can change with time.
        """,
    ),
    Judgement(
        id="14-crimea",
        title="A discount cannot do everything",
        statement="""
        Load `crimea_deaths`. Filter `disease` as Poisson with `exposure=` the `army`, a local
        level with discount 0.9, and `dlm.Prior(m=-6, C=4)`. How many months fall inside their 90%
        intervals? Try a discount of 0.5, and then `W=0.5` in place of a discount. Explain.
        """,
        hints=[
            "Look at `fit.q` after a month with a thousand deaths.",
            "A discount adds variance in proportion to C. How small is C, and how far does the log rate really move?",
        ],
        reasoning="""
        With either discount most months fall outside. A thousand deaths fix the log rate to about
        3%, so even doubling that variance allows next month to differ by only a few per cent, when
        the epidemic was halving or doubling it. A fixed $W$ says how far the rate moves however
        well it was measured, and its intervals catch most months. With large counts, prefer a
        fixed $W$, or add `dlm.noise(V)`.
        """,
    ),
]
