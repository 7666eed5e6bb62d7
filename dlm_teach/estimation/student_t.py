"""Student-t errors as normal ones with a random weight at each time (Petris §4.5.3)."""

from typing import Any

import numpy as np
from scipy.special import gammaln

from ..core.cycle import Array
from ..core.terms import numbers


class Tails:
    """The degrees of freedom of one series of errors: a number, or a menu to choose from.

    With a menu, each time has its own choice, and the menu's probabilities are learned from a
    Dirichlet prior that is worth one observation.
    """

    def __init__(self, dof: Any, rank: int, argument: str) -> None:
        menu = np.atleast_1d(numbers(dof, argument))
        if menu.ndim > 1 or not menu.size or not (np.isfinite(menu) & (menu > 0)).all():
            raise ValueError(f"{argument} is {dof!r}. Give positive degrees of freedom, or None.")
        self.menu, self.rank, self.chances = menu, rank, np.ones(len(menu))
        self.constant = gammaln((menu + rank) / 2) - gammaln(menu / 2) - rank / 2 * np.log(menu)

    def draw(self, distances: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return each time's weight given its squared standardised error, and the weight's mean."""
        dof = menu = self.menu
        if len(menu) > 1:  # the weights are integrated out here, which mixes faster
            log_t = self.constant - (menu + self.rank) / 2 * np.log1p(distances[:, None] / menu)
            odds = (np.exp(log_t - log_t.max(1, keepdims=True)) * self.chances).cumsum(1)
            picked = (odds < rng.random((len(odds), 1)) * odds[:, -1:]).sum(1)
            counts = np.bincount(picked, minlength=len(menu))
            dof, self.chances = menu[picked], rng.standard_gamma(counts + 1 / len(menu))
        shape, rate = (dof + self.rank) / 2, (dof + distances) / 2
        return rng.standard_gamma(shape, len(rate)) / rate, shape / rate
