"""Polynomial trends (W&H chapters 2 and 7)."""

from typing import Any

import numpy as np

from ..core.model import DLM
from ..core.terms import count


def polynomial(
    order: int, *, W: Any = None, discount: Any = None, W_ratio: Any = None, name: str = "trend"
) -> DLM:
    """A trend with ``order`` states: 1 is a level, 2 adds its growth, 3 the change in that.

    >>> dlm.polynomial(2, discount=0.95).G
    array([[1., 1.],
           [0., 1.]])
    """
    order = count(order, "order")
    states = ["level", "growth", *(f"difference {i}" for i in range(2, order))][:order]
    F, G = np.eye(order)[0], np.eye(order) + np.eye(order, k=1)
    return DLM(F, G, W=W, discount=discount, W_ratio=W_ratio, name=name, states=states)
