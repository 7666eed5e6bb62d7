"""Exercises for chapter 21, Particle filters."""

import numpy as np
from scipy import stats

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def after_the_update():
    """two numbers: the mean and the effective sample size"""
    w = np.array([0.5, 0.25, 0.25]) * [0.1, 0.4, 0.2]
    w = w / w.sum()
    return w @ [1, 2, 5], 1 / (w @ w)


def log_forecast_density(log_w, log_p):
    """Return the log of the particles' estimate of the forecast density of Y."""
    terms = log_w + log_p
    largest = terms.max()
    return largest + np.log(np.exp(terms - largest).sum())


def _underflowing(log_w, log_p):
    with np.errstate(divide="ignore"):
        return np.log(np.exp(log_w + log_p).sum())


def refreshed():
    """two numbers: the mean and the standard deviation"""
    a = 0.96
    return a * 9 + (1 - a) * 4, np.sqrt(1 - a**2) * 2


EXERCISES = [
    Calculation(
        id="21-three-particles",
        title="Three particles",
        statement="""
        After evolving, three particles stand at 1, 2 and 5, with weights 0.5, 0.25 and 0.25. The
        new observation has density 0.1, 0.4 and 0.2 under them. Find the filtered mean and the
        effective sample size.
        """,
        solution=after_the_update,
        mistakes=[
            Mistake(
                (19 / 7, 7 / 3),
                "You dropped the old weights. They are equal only just after resampling.",
            ),
            Mistake(
                (0.5, 1 / 0.015),
                "Three particles cannot be worth 67. Scale the weights to add up to 1.",
            ),
            Mistake(
                (2.5, 0.375),
                "That is the sum of the squared weights. The effective size is its reciprocal.",
            ),
        ],
        hints=[
            "Multiply each weight by its density, and rescale.",
            "The new weights are 0.25, 0.5 and 0.25.",
        ],
        praise="It is Bayes' rule for a prior with three possible values.",
        reasoning="The weights become 1/4, 1/2 and 1/4, so the mean is 2.5 and the effective size is 8/3.",
    ),
    Coding(
        id="21-log-weights",
        title="A likelihood that does not underflow",
        statement="""
        `log_w` holds the logs of the particles' weights, which add up to 1, and `log_p` the log
        density of the new observation under each particle. Return the log of the forecast density.
        Your function must survive an observation 50 standard deviations from every particle.
        """,
        solution=log_forecast_density,
        cases=[
            dict(log_w=np.log([0.5, 0.3, 0.2]), log_p=stats.norm.logpdf(Y, [0, 1, 3]))
            for Y in (0.5, 53)
        ],
        mistakes=[
            Mistake(
                lambda log_w, log_p: np.exp(log_w) @ log_p,
                "That averages the logs. Average the densities, and then take the log.",
            ),
            Mistake(
                lambda log_w, log_p: log_forecast_density(-np.log(len(log_p)), log_p),
                "The particles do not count equally. Use their weights.",
            ),
            Mistake(
                _underflowing,
                "Right on paper, but far from the particles every density rounds to zero. Take out the largest term before exp.",
            ),
        ],
        hints=[
            "You want log Σ w p.",
            "For any c, log Σ exp(x) = c + log Σ exp(x − c). Choose c well.",
        ],
        praise="Summed over time, these make the log likelihood.",
        reasoning="With the largest term taken out, one of the exponentials is exactly 1, so their sum cannot vanish.",
    ),
    Calculation(
        id="21-shrink",
        title="Shrink, then scatter",
        statement="""
        A parameter's particles have mean 4 and standard deviation 2. Liu and West's filter, with
        $a = 0.96$, refreshes a particle that stands at 9. What are the mean and the standard
        deviation of its new value?
        """,
        solution=refreshed,
        mistakes=[
            Mistake((9, 0.56), "Noise without shrinking would widen the crowd at every step."),
            Mistake(
                (8.8, 0.4),
                "Shrinking multiplies the variance by a², so the share to put back is 1 − a².",
            ),
            Mistake((8.8, 0.3136), "That is the variance. Take its square root."),
        ],
        hints=[
            "The crowd's mean and variance must come out unchanged.",
            "Move 4% of the way to the mean, and add noise of variance (1 − a²) × 2².",
        ],
        praise="The crowd's variance is 0.96² × 4 + 0.56² = 4, as before.",
        reasoning="""
        The centre is 8.8 and the sd 0.56. Without shrinking, the same share of noise would
        multiply the variance by 1.08 at each step, which doubles it in about nine.
        """,
    ),
    Judgement(
        id="21-static",
        title="The easiest model is the hardest",
        statement="""
        Import `particle_filter` from `dlm_teach.estimation`. Run it on
        `y = dlm.simulate(model, 2000, prior, seed=1).y`, with `model = dlm.DLM(F=1, G=1, V=1, W=0)`,
        `prior = dlm.Prior(m=0, C=10000)`, 200 particles and `paths=True`. Compare the last `C` with
        that of `dlm.filter`, and look at the last `ess`. Count the distinct values in
        `clouds[-1]`. What has happened, and what would you do?
        """,
        hints=[
            "What makes two copies of a particle differ again?",
            "Does the effective sample size know that two particles are copies?",
        ],
        reasoning="""
        With $W = 0$ no particle ever moves, so the filter can only choose among its first 200
        guesses. Those were more than a unit apart on average, and the exact posterior sd ends at
        0.02. All the weight soon lies on copies of one value (any others have weights of
        practically zero), and `C` is practically zero too. Yet
        `ess` looks healthy, since copies have equal weights: it measures the weights, not the
        variety. A static state is a parameter. Use the Kalman filter for it if you can, and
        refresh it as Liu and West do if you cannot.
        """,
    ),
]
