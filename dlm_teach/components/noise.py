"""The observation variance: fixed, learned, drifting or weighted (W&H §2.5, §10.7, §10.8)."""

from typing import Any

from ..core.model import DLM, Noise
from ..core.terms import OverTime, as_discount, as_term, as_variance


def noise(V: Any = None, *, discount: Any = None, k: Any = None) -> DLM:
    """Fix the observation variance at ``V``, or learn it, letting it drift by ``discount``.

    ``k`` multiplies V: a list with one value for each time, or a function of the forecast f.
    A list is read by position, whatever its labels: row 0 belongs to the first observation.

    >>> dlm.polynomial(1, W=5) + dlm.noise(100)
    DLM with 1 state: trend (W 5); V = 100
    """
    if V is not None and discount is not None:
        raise ValueError("noise has both V and discount. A discount is for a learned V: drop one.")
    if k is not None and not callable(k):
        k = as_term(k, "k")
        k = as_term(OverTime(k.plain()), "k") if k.shape and not (k.timed or k.batched) else k
        if k.shape != () or (k.values <= 0).any():
            raise ValueError("k must be one positive number for each time, or a function of f.")
    return DLM.of(
        [],
        [],
        Noise(
            None if V is None else as_variance(V, "V"),
            None if discount is None else as_discount(discount),
            k,
        ),
    )
