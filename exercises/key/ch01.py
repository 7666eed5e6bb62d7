"""Exercises for chapter 1, Learning with Bayes' rule."""

import numpy as np
from scipy import stats

from dlm_teach.classroom import Calculation, Coding, Judgement, Mistake


def chance_lean():
    """a probability"""
    product = np.array([0.5, 0.4, 0.1]) * stats.norm.pdf(813, [800, 1000, 1200], 150)
    return product[0] / product.sum()


LIKELIHOODS = stats.norm.pdf(813, [800, 1000, 1200], 150)


def learn_mean(m0, C0, y, V):
    """Return the posterior mean and variance (m, C) after all the readings in the array y."""
    C = 1 / (1 / C0 + len(y) / V)
    m = C * (m0 / C0 + np.sum(y) / V)
    return m, C


def loaves():
    """a number of loaves, not rounded"""
    under, over = 3, 1
    return stats.norm.ppf(under / (under + over), 200, np.sqrt(225 + 400))


def sd_of_total(p, own, common):
    """Return the standard deviation of the total of p products."""
    return np.sqrt(p * own + p**2 * common)


EXERCISES = [
    Calculation(
        id="01-dry-year",
        title="A dry year first",
        statement="""
        Go back to the three rivers, with means 800, 1000 and 1200, prior probabilities 0.5, 0.4
        and 0.1, and a yearly standard deviation of 150. Had the first reading been 813, how
        probable would the lean river be?
        """,
        solution=chance_lean,
        mistakes=[
            Mistake(
                LIKELIHOODS[0] / LIKELIHOODS.sum(),
                "That treats the three rivers as equally probable to begin with. Where is the prior?",
            ),
            Mistake(
                0.5 * LIKELIHOODS[0],
                "That is prior times likelihood. Now rescale, so that the three products add up to one.",
            ),
        ],
        hints=[
            "Which river is least surprised by 813, and which did you favour already?",
            "Multiply each prior probability by `stats.norm.pdf(813, mean, 150)`, then divide by the sum.",
        ],
        praise="The middling river is far from dead: 813 is only 1.25 standard deviations below its mean.",
        reasoning="""
        The answer is 0.73. Only the ratios of the likelihoods matter, since any common factor
        cancels when you rescale.
        """,
    ),
    Coding(
        id="01-all-at-once",
        title="All the readings at once",
        statement="""
        Write the normal update for a whole array of readings, each with known variance $V$,
        without a loop. First guess: does the order of the readings matter?
        """,
        solution=learn_mean,
        cases=[
            dict(m0=900, C0=40000, y=np.array([1120.0, 1160, 963]), V=22500),
            dict(m0=-2, C0=0.5, y=np.array([1.0, 4, 0, 2, 3]), V=9),
        ],
        mistakes=[
            Mistake(
                lambda m0, C0, y, V: (m0 + C0 / (C0 + V) * (y.mean() - m0), C0 * V / (C0 + V)),
                "You have treated the average as one reading. An average of n readings has variance V/n.",
            ),
            Mistake(
                lambda m0, C0, y, V: (learn_mean(m0, C0, y, V)[0], 1 / C0 + len(y) / V),
                "Your mean is right, but the second value is the precision. Turn it upside down.",
            ),
            Mistake(
                lambda m0, C0, y, V: (learn_mean(m0, C0, y, V)[0], learn_mean(m0, C0, y, V)[1] + V),
                "That is the variance of the next reading. The question is about the mean itself.",
            ),
        ],
        hints=[
            "Work in precisions. What does each reading add?",
            "The posterior precision is 1/C0 + n/V, and m/C = m0/C0 + sum(y)/V.",
        ],
        praise="The readings enter only through their number and their sum, so order cannot matter.",
        reasoning="""
        Each reading adds $1/V$ to the precision and $Y/V$ to the precision times the mean. A
        model that ignores order is what failed on the Nile after 1899.
        """,
    ),
    Calculation(
        id="01-bakery",
        title="How many loaves?",
        statement="""
        A baker believes that her mean daily demand is N[200, 225], and a day's demand scatters
        about that mean with variance 400. A loaf left over costs her 1, and a customer turned
        away costs her 3. How many should she bake?
        """,
        solution=loaves,
        rtol=0.0025,
        mistakes=[
            Mistake(200, "The mean is best when errors either way cost the same. Hers do not."),
            Mistake(
                stats.norm.ppf(0.25, 200, 25),
                "Running out is the dearer mistake here, so she should bake more than the mean.",
            ),
            Mistake(
                stats.norm.ppf(0.75, 200, 15),
                "That allows for doubt about the mean alone. Tomorrow has its own scatter too.",
            ),
            Mistake(
                stats.norm.ppf(0.75, 200, 20),
                "That allows for the daily scatter alone. She is unsure of the mean too.",
            ),
        ],
        hints=[
            "Find the forecast distribution of tomorrow's demand first.",
            "It is N[200, 625]. At what chance of selling one more loaf does baking it break even?",
        ],
        praise="She should plan to throw bread away on three days in four.",
        reasoning="""
        The forecast has variance 225 + 400 = 625. One more loaf pays as long as its chance of
        selling is above 1/4, so she bakes up to the 75% point, about 217.
        """,
    ),
    Coding(
        id="01-total",
        title="The total of many products",
        statement="""
        Each of $p$ products has an independent error with variance `own`, and all share one more
        error with variance `common`. Find the standard deviation of their total.
        """,
        solution=sd_of_total,
        cases=[dict(p=1000, own=99, common=1), dict(p=12, own=4, common=2.5)],
        mistakes=[
            Mistake(
                lambda p, own, common: np.sqrt(p * (own + common)),
                "Variances add only for independent errors. The shared error enters the total p times over.",
            ),
            Mistake(
                lambda p, own, common: p * np.sqrt(own + common),
                "That has every error shared. The products' own errors partly cancel.",
            ),
            Mistake(
                lambda p, own, common: p * own + p**2 * common,
                "That is the variance. Take its root.",
            ),
        ],
        hints=[
            "Write the total as a sum of p own errors plus something.",
            "The shared error B contributes pB. What is the variance of pB?",
        ],
        praise="For W&H's firm it is 1,048, over three times what independence would suggest.",
        reasoning="The total's error is $\\sum_i \\epsilon_i + pB$, and the two parts are independent.",
    ),
    Judgement(
        id="01-ever-surer",
        title="Surer and surer",
        statement="""
        A colleague fits a constant mean μ to the century of Nile flows, as the chapter's last
        figure does, and says: "The band for μ narrows every decade, so the model is working."
        Reply in a few sentences. What would you look at instead?
        """,
        hints=["With V known, does the formula for C involve the readings at all?"],
        reasoning="""
        With $V$ known, $C_t$ depends only on how many readings there have been, so it would
        narrow in the same way for any data whatever. Learning $V$ rescales the band but does not
        alter that. The band says what follows *if* the mean is constant, and cannot test that
        assumption. The one-step errors can: they should fall on either side of zero with no
        pattern, and after 1899 most are negative.
        """,
    ),
]
