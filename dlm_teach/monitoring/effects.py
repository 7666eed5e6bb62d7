"""An intervention that adds a parameter, so that its own size can be learned (W&H §11.2.4)."""

from typing import Any

import numpy as np

from ..core.cycle import outer
from ..core.interventions import Intervention, shift
from ..core.model import DLM
from ..core.terms import as_mean, as_variance, count

__all__ = ["effect", "jump"]


def effect(name: str = "effect", *, series: int = 1) -> DLM:
    """A component that Y never sees, and that only remembers the size of a ``jump``.

    Add it to the model, and add ``Prior(m=0, C=0)`` to the prior: it is zero until the jump.

    >>> from dlm_teach.monitoring import effect
    >>> dlm.polynomial(1, W=1) + effect("dam")
    DLM with 2 states: trend (W 1) + dam (static); V learned
    """
    F = 0 if count(series, "series") == 1 else np.zeros((1, series))
    return DLM(F=F, G=1, name=name)


def jump(model: DLM, name: str, h: float, H: float, *, state: Any = 0) -> Intervention:
    """Add one unknown N[h, H] both to a state and to the ``effect`` with this name.

    ``state`` is a name, a position, or a vector that says how far each state moves.

    >>> from dlm_teach.monitoring import effect, jump
    >>> model = dlm.polynomial(1) + effect("sale") + dlm.noise(1)
    >>> prior = dlm.Prior(m=10, C=0) + dlm.Prior(m=0, C=0)
    >>> fit = dlm.filter(model, [10, 15], prior, interventions={2: jump(model, "sale", 0, 4)})
    >>> fit.state("sale").mean.round(6)
    array([0., 4.])
    """
    span = model.locate(name)
    block = model.blocks[list(model.components.values()).index(span)]
    if len(block.states) > 1 or block.F.values.any():
        raise ValueError(f"{name!r} is an ordinary component. Add effect({name!r}) and name that.")
    direction = model.combination(state).plain().copy()
    direction[span] = 0
    if not direction.any():
        raise ValueError(f"The jump would move nothing but {name!r}. Say which state= it moves.")
    direction[span] = 1
    mean, variance = as_mean(h, "h", 1), as_variance(H, "H", 1)
    if mean.values.size > 1 or variance.values.size > 1:
        raise ValueError("h and H of a jump must be single numbers. Run one filter for each.")
    return shift(mean.values.item() * direction, variance.values.item() * outer(direction))
