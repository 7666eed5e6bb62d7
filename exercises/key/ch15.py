"""Exercises for chapter 15, Simulation."""

import numpy as np
from scipy import stats

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def backward_step():
    """two numbers: the mean h and the variance H"""
    m, C, W = 10, 3, 1
    R = C + W
    B = C / R
    return m + B * (14 - m), C - B * R * B


def sweeps_needed():
    """the number of sweeps"""
    tau = 1 + 2 * 0.9 / (1 - 0.9)
    return tau * (2 / 0.05) ** 2


def acceptance(old, new, log_p):
    """Return the probability of accepting the move from old to new."""
    return min(1, np.exp(log_p(new) - log_p(old)) * new / old)


def _gamma_log_density(x):
    return 2 * np.log(x) - x


def chance_bad():
    """the probability"""
    good = 0.95 * stats.norm.pdf(6, scale=2)
    bad = 0.05 * stats.norm.pdf(6, scale=20)
    return bad / (good + bad)


EXERCISES = [
    Calculation(
        id="15-backward-step",
        title="One step backwards",
        statement="""
        In a local level model with $W = 1$, the filter gave $m_t = 10$ and $C_t = 3$. Sampling
        backwards, you have just drawn $\\theta_{t+1} = 14$. From which normal distribution do you
        draw $\\theta_t$?
        """,
        solution=backward_step,
        mistakes=[
            Mistake(
                (14, 1),
                "You ran the evolution backwards and forgot the filter, which has its own view of this state.",
            ),
            Mistake(
                (11, 0.75),
                "Your weights are swapped. The next state is the more precise witness, with variance 1 against 3.",
            ),
            Mistake(
                (13, 3),
                "The mean is right, but knowing the next state must also reduce the variance.",
            ),
        ],
        hints=[
            "Treat 14 as an observation of this state, with variance W.",
            "R = C + W and B = C/R. Then h = m + B(14 − m) and H = C − B²R.",
        ],
        praise="It is the update of chapter 1, with the next state as the datum.",
        reasoning="$B = 3/4$, so $h = 13$ and $H = 3/4$. $H$ is always below $W$, which is why sampled paths are smooth.",
    ),
    Calculation(
        id="15-how-long",
        title="How long must it run?",
        statement="""
        A parameter has posterior sd 2. In your chain, draws $k$ sweeps apart have correlation
        $0.9^k$. How many sweeps give its mean a Monte Carlo standard error of 0.05?
        """,
        solution=sweeps_needed,
        mistakes=[
            Mistake(1600, "That would do for independent draws. These are worth less."),
            Mistake(
                16000,
                "You summed the correlations on one side only. Each draw has neighbours before it and after it.",
            ),
            Mistake(760, "The error falls like the square root of the number of draws."),
        ],
        hints=[
            "The variance of the mean is σ²τ/N.",
            "τ = 1 + 2(0.9 + 0.9² + …), a geometric series.",
        ],
        praise="Nineteen of these sweeps are worth one independent draw.",
        reasoning="$\\tau = (1 + 0.9)/(1 - 0.9) = 19$, and 1,600 independent draws would be needed.",
    ),
    Calculation(
        id="15-bad-reading",
        title="Three standard deviations out",
        statement="""
        An error is N[0, 4] with probability 0.95, and N[0, 400] otherwise. In this sweep of a Gibbs
        sampler, one error is 6. With what probability do you mark that reading as bad?
        """,
        solution=chance_bad,
        rtol=0.02,
        mistakes=[
            Mistake(
                0.8192,
                "You left out the factor 1/k. The wide density is ten times lower at its centre.",
            ),
            Mistake(0.896, "That treats bad readings as just as common as good ones."),
            Mistake(0.4531, "Those are the odds. Turn them into a probability."),
        ],
        hints=[
            "Weigh each normal density at 6 by its prior probability.",
            "The standard deviations are 2 and 20.",
        ],
        praise="Even at three standard deviations, the reading is more probably good.",
        reasoning="""
        The odds are $(0.05/0.95) \\times 0.1 \\times e^{4.455} = 0.453$, so the probability is 0.31.
        Bad readings are rare, and few of them land as near as 6.
        """,
    ),
    Coding(
        id="15-hastings",
        title="A lopsided proposal",
        statement="""
        To keep a variance positive, you propose `new = old * exp(z)` with `z` standard normal.
        `log_p` gives the log of the target density of the variance itself, up to a constant. Write
        the Metropolis–Hastings acceptance probability.
        """,
        solution=acceptance,
        cases=[
            dict(old=old, new=new, log_p=_gamma_log_density)
            for old, new in [(2.0, 7.0), (2.0, 0.5), (1.0, 3.0)]
        ],
        mistakes=[
            Mistake(
                lambda old, new, log_p: min(1, np.exp(log_p(new) - log_p(old))),
                "The step is symmetric in the log, but not in the variance, so the q's do not cancel.",
            ),
            Mistake(
                lambda old, new, log_p: min(1, np.exp(log_p(new) - log_p(old)) * old / new),
                "Your correction is upside down. The density of the move back goes on top.",
            ),
            Mistake(
                lambda old, new, log_p: np.exp(log_p(new) - log_p(old)) * new / old,
                "That is the right ratio, but a probability cannot pass 1.",
            ),
        ],
        hints=[
            "The proposal is log-normal. Write down q(new | old) and q(old | new).",
            "They differ only in the factors 1/new and 1/old.",
        ],
        praise="Without the factor new/old, the chain would run happily and sample the wrong distribution.",
        reasoning="""
        The ratio of the $q$'s is new/old. Leaving it out samples a density proportional to
        $p(x)/x$, so every variance comes out too small, and no trace plot shows it.
        """,
    ),
    Judgement(
        id="15-lowest-level",
        title="How low did the Nile go?",
        statement="""
        Filter the `flow` column of `nile` with `dlm.DLM(F=1, G=1, V=15099, W=1469)`. A colleague
        reports the smallest smoothed mean as "the lowest level of the century". Draw 4,000 paths
        with `dlm.sample_states` and find the lowest point of each. Why do the two answers differ,
        and which would you give to someone planning a reservoir?
        """,
        hints=[
            "Compare `dlm.smooth(fit).m.min()` with `paths.min(axis=0).mean()`.",
            "Is the minimum of an average the average of the minima?",
        ],
        reasoning="""
        The smoothed mean never goes below 798, while the lowest point of a path averages about
        730. Each path has its dips in different years, and averaging irons them out. The smoothed
        mean is the best guess for each year, but it is smoother than any plausible history. A
        planner needs the distribution of the minimum, and the yearly noise $V$ on top of it.
        """,
    ),
]
