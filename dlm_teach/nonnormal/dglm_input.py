"""What a DGLM refuses, and how it says so."""

from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..core.cycle import Array
from ..core.filtering import check_dates
from ..core.loop import Task
from ..core.model import DLM, Noise, check_model
from ..core.prior import Prior
from ..core.series import labels_of
from ..core.terms import Term, as_term, as_variance
from .dglm_results import DGLMFit, DGLMForecast
from .families import FAMILIES

KNOWN = {"poisson": "exposure", "binomial": "trials", "gamma": "shape"}  # each family's n

Forecasts = TypeVar("Forecasts", bound=DGLMForecast)


def check_link(family: Any, link: Any) -> str:
    """Return the link, or the family's usual one."""
    if not isinstance(family, str) or family not in FAMILIES:
        raise ValueError(f"family is {family!r}. Choose from {list(FAMILIES)}.")
    links = list(FAMILIES[family])
    if link is not None and link not in links:
        raise ValueError(f"link is {link!r}. For the {family} family choose from {links}.")
    return link or links[0]


def with_noise(model: DLM, prior: Prior | None) -> DLM:
    """Return the model with V = 0 unless it has one: a DGLM has no V to learn."""
    check_model(model)
    if model.series > 1:
        raise ValueError("A DGLM is for one series. Analyse several side by side with dlm.each().")
    if model.noise.discount or model.noise.k or any(b.W_ratio.values.any() for b in model.blocks):
        raise ValueError(
            "The family sets the observation variance, so the model cannot have a W_ratio, or "
            "a discount or k on its noise. Use W= or discount= on the components."
        )
    if not isinstance(prior, Prior):
        raise ValueError(
            "A DGLM needs a proper prior on the scale of the link, such as "
            "dlm.Prior(m=np.log(a typical count), C=1)."
        )
    if prior.n is not None or any(part.C_ratio is not None for part in prior.parts or (prior,)):
        raise ValueError("A DGLM has no V to learn. Give the prior m and C only.")
    return model if model.noise.V else DLM.of(model.blocks, model.discounts, _NO_NOISE)


_NO_NOISE = Noise(as_variance(0, "V"))


def known_n(family: str, index: pd.Index, **given: Any) -> Term:
    """Read the family's exposure, trials or shape as (time, batch)."""
    name = KNOWN[family]
    for other, value in given.items():
        if other != name and value is not None:
            owner = next(key for key, known in KNOWN.items() if known == other)
            raise ValueError(
                f"{other} belongs to family={owner!r}, but the family is {family!r}, "
                f"which takes {name}. Change one of them."
            )
    term, dates = as_term(1 if given[name] is None else given[name], name, gaps=True), None
    if term.shape and not term.timed:
        term, dates = term.holding(np.moveaxis(term.values[0], 1, 0)), labels_of(given[name])
    n = term.values
    if n.shape[2:] == (1,):  # a table of one column, as y may be
        n = n[..., 0]
    if n.ndim != 2 or (len(n) != len(index) and (term.timed or np.ndim(given[name]) or len(n) > 1)):
        raise ValueError(f"{name} must be one number, or one for each of the {len(index)} times.")
    if dates is not None and (index.name, type(index)) != ("t", pd.RangeIndex):
        check_dates(dates, index, name)
    n = np.broadcast_to(n, (len(index), n.shape[1]))
    refuse(n < 0, index, f"{name} is negative", "Correct it.")
    if family == "gamma":
        refuse(
            n == 0, index, "shape is 0", "Make it positive: it is 1/(coefficient of variation)²."
        )
    if family == "binomial":
        refuse(n % 1 > 0, index, "trials is not a whole number", "Round it.")
    return term.holding(n)


def check_data(family: str, Y: Array, n: Array, seen: Array, task: Task) -> None:
    """Refuse the first observation that the family cannot have produced."""
    name, or_gap = KNOWN[family], "Correct it, or mark it as a gap with NaN."
    faults = [
        (np.isnan(n), f"{name} is missing", "Fill it in, or make y a gap there too."),
        (task.system.no_regressor[..., 0], "The regressor x has a gap", "Make y a gap there too."),
        (Y < 0, "y is negative", or_gap),
    ]
    if family == "gamma":
        faults.append((Y == 0, "y is 0", f"A gamma observation is positive. {or_gap}"))
    else:
        remedy = f"Round it, or if it is a rate give the count, and what it is out of as {name}=."
        faults.append((Y % 1 > 0, "y is not a whole number", remedy))
    if family == "binomial":
        faults.append((n < Y, "y is more than trials", "Correct it, or pass trials= (1 if not)."))
    if family == "poisson":
        faults.append(((n == 0) & (Y > 0), "y is positive with no exposure", or_gap))
    for wrong, fault, remedy in faults:
        refuse(wrong & seen, task.index, fault, remedy)


@np.errstate(all="ignore")
def check_range(result: Forecasts) -> Forecasts:
    """Refuse moments that no conjugate prior has."""
    f, q, index = result.f, result.q, result.index
    if result.link == "identity":
        wrong, need = f <= 0, "a positive mean"
        if result.family == "binomial":
            wrong, need = q >= f * (1 - f), "a mean f between 0 and 1 and a variance below f(1 - f)"
        remedy = f"μ needs {need}. Tighten the prior or the evolution, or use the default link."
        refuse(wrong, index, "The identity link has left its range", remedy)
    if isinstance(result, DGLMFit):
        remedy = "Use a fixed W, a discount nearer 1 or a floor above 0."
        refuse(~np.isfinite(result.m + result.C.sum(-1)), index, "The variance overflows", remedy)
    return result


def refuse(wrong: Array, index: pd.Index, fault: str, remedy: str) -> None:
    if wrong.any():
        row = int(np.argwhere(wrong)[0, 0])
        label = "" if index[row] == row + 1 else f" ({index[row]})"
        raise ValueError(f"{fault} in row {row + 1}{label}. {remedy}")
