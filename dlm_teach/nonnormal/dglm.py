"""Dynamic generalised linear models for counts, proportions and amounts (W&H §14.3)."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core import cycle
from ..core.cycle import Array
from ..core.filtering import prepare
from ..core.fit import Fit
from ..core.forecasting import forecast
from ..core.loop import Run, Task
from ..core.model import DLM
from ..core.prior import Prior
from ..core.smoothing import smooth
from ..core.terms import Term, batch_size
from ..core.textbook import Step, Textbook
from ..monitoring.bayes_factors import Evidence, cumulate
from .dglm_input import KNOWN, check_data, check_link, check_range, known_n, refuse, with_noise
from .dglm_results import DGLMFit, DGLMForecast, DGLMSmoothed
from .families import FAMILIES, Binomial, Conjugate
from .linear_bayes import conjugate_update

__all__ = ["filter", "monitor"]

FLOOR = 0.05  # events; the log of a gamma of this shape has a standard deviation of 20


def filter(
    model: DLM,
    y: Any,
    prior: Prior | None = None,
    family: str = "poisson",
    *,
    link: str | None = None,
    exposure: Any = None,
    trials: Any = None,
    shape: Any = None,
    interventions: Mapping[Any, Any] | None = None,
    gaps: str = "hold",
    floor: float | None = None,
) -> DGLMFit:
    """Filter a series whose mean μ has g(μ) = F'θ. The model and prior are on the scale of g.

    ``family`` is "poisson" with an ``exposure``, "binomial" with ``trials`` or "gamma" with a
    ``shape``: each is one number or one for each time, and 1 if left out. No exposure or no
    trials makes a gap. ``link`` is "log" ("logit" for the binomial) or "identity". A
    ``dlm.noise(V)`` in the model adds fresh variance V to g(μ) at each time, for data that are
    more scattered than the family allows. ``interventions`` and ``gaps`` are as in ``dlm.filter``.

    ``floor`` is the fewest events that a conjugate posterior may be worth, and 0 is W&H's
    recursion. In a run of zeros (or of all successes) a discount or a slope makes q explode, so
    the default is 0.05, with a warning if it acts. It is 0 for the gamma family, and for a single
    state with no discount: a static level is exactly conjugate, however vague its prior.

    ``dlm.forecast`` (with the future ``exposure``, ``trials`` or ``shape``), ``dlm.smooth``,
    ``dlm.table`` and ``dlm.plot`` accept the result.

    >>> model, prior = dlm.polynomial(1, discount=0.9), dlm.Prior(m=0, C=1)
    >>> fit = dlm.dglm.filter(model, [12, None, 17], prior, family="binomial", trials=40)
    >>> dlm.forecast(fit, 1, trials=100).interval(0.9)
    (array([25.]), array([50.]))
    """
    link = check_link(family, link)
    if floor is not None and not (isinstance(floor, int | float | np.number) and 0 <= floor <= 1):
        raise ValueError(f"floor is a fraction of one event, from 0 to 1, not {floor!r}.")
    task, layout = prepare(with_noise(model, prior), y, prior, interventions, gaps)
    if task.start.carried.flat.shape[-2]:
        raise ValueError("A DGLM needs a proper prior for every state. Replace dlm.flat().")
    known = known_n(family, task.index, exposure=exposure, trials=trials, shape=shape)
    rest = Term("the model or y", np.ones((1, layout.batch or 1)), batched=bool(layout.batch))
    batch = batch_size([known, rest])
    Y, n = np.broadcast_arrays(task.y[..., 0], known.values, rest.values)[:2]
    seen = ~np.isnan(Y)
    seen[[t for t, event in task.events.items() if event.ignored]] = False
    check_data(family, Y, n, seen, task)
    may_explode = (task.system.delta < 1).any((0, 2)) | (model.size > 1)  # for each of a batch
    least = FLOOR * (may_explode & (family != "gamma")) if floor is None else floor
    run, floored = _run(task, Y, n, seen & (n > 0), FAMILIES[family][link], least)
    if floor is None and floored.any():
        warnings.warn(
            f"At {task.index[np.argmax(floored.any(1))]} a vague prior or a run of zeros (or of "
            f"successes) left a belief worth under {FLOOR} events. It was raised to that floor, so "
            "the results differ from West & Harrison's recursion. Tighten the prior, pool sparse "
            f"counts, or choose: floor=0 for their recursion, floor={FLOOR} for this one.",
            stacklevel=2,
        )
    moments = Fit(task, run, layout._replace(batch=batch, vector=False))
    return check_range(DGLMFit(moments, family, link, n, floored))


@np.errstate(all="ignore")  # check_range looks at the results instead
def _run(
    task: Task, Y: Array, n: Array, seen: Array, family: type[Conjugate], floor: Any
) -> tuple[Run, Array]:
    """Evolve as any DLM does, and put the conjugate step in the place of the normal update."""
    system, start, (T, batch), size = task.system, task.start, Y.shape, task.system.model.size
    form, S = Textbook(system, start.belief.m, start.belief.C, start.carried.held), start.belief.S
    a, m = np.empty((2, T, batch, size))
    R, W, C = np.empty((3, T, batch, size, size))
    F, V, floored = system.F[..., 0], system.V[..., 0, 0], np.zeros((T, batch), bool)
    in_gap = start.carried.in_gap if task.hold else None
    for t, complete in enumerate(np.ravel(seen.all(1)).tolist()):
        form.evolve(t, S, task.events.get(t), in_gap, start.evolved and t == 0)
        a[t], R[t], W[t] = form.a, form.R, form.W
        step = conjugate_update(
            a[t], R[t], Y[t], F=F[t], V=V[t], family=family, n=n[t], floor=floor
        )
        m[t], C[t], in_gap = step.m, step.C, None
        floored[t] = step.after.r == floor
        if issubclass(family, Binomial):
            floored[t] |= step.after.s == floor
        if not complete:
            gap = ~seen[t]
            m[t, gap], C[t, gap] = a[t, gap], cycle.symmetric(R[t, gap])
            in_gap = gap if task.hold else None
        form.m, form.C = m[t], C[t]
    f, q = cycle.forecast(a, R, F=F, V=V)
    unused, ones = np.full((T, 1), np.nan), np.ones((T, 1))  # unused: what only a normal Y has
    steps = Step(
        a, R, W, system.V, f[..., None], q[..., None, None], unused, m, C, unused, unused,
        seen[..., None],
    )  # fmt: skip
    carried = form.carried(start.carried.time + T, ~seen[-1]) if np.isfinite(C).all() else None
    run = Run(
        "textbook", steps, n=np.inf * ones, S=ones, dof=np.inf * ones, S_before=ones,
        carried=carried or start.carried, weights=np.ones((1, size)), flat_before=[],
        flat_after=[], gains=form.gains,
    )  # fmt: skip
    return run, floored & seen


@forecast.register  # type: ignore[arg-type]
def dglm_forecast(  # type: ignore[misc]
    fit: DGLMFit,
    steps: int,
    x: Any = None,
    *,
    interventions: Mapping[Any, Any] | None = None,
    exposure: Any = None,
    trials: Any = None,
    shape: Any = None,
) -> DGLMForecast:
    """The state's moments run on as in any DLM, and are matched at each step (W&H §14.3.4)."""
    moments = forecast(fit.moments, steps, x, interventions=interventions)
    given, name = {"exposure": exposure, "trials": trials, "shape": shape}, KNOWN[fit.family]
    if all(value is None for value in given.values()):
        past = np.unique(fit.predictive.n[fit.predictive.n > 0])
        if len(past) != 1:
            raise ValueError(f"The fit had no one value of {name}. Pass {name}= for the future.")
        given[name] = past[0]
    known = known_n(fit.family, moments.index, **given)
    refuse(np.isnan(known.values), moments.index, f"{name} is missing", "Give every step one.")
    if known.batched and known.values.shape[1] != moments.layout.batch:
        raise ValueError(f"{name} is a batch that does not match the fit's. Give it one series.")
    return check_range(DGLMForecast(moments, fit.family, fit.link, known.values))


@smooth.register  # type: ignore[arg-type]
def dglm_smooth(fit: DGLMFit) -> DGLMSmoothed:  # type: ignore[misc]
    """The normal smoother needs only moments, so it is the linear Bayes one too."""
    return DGLMSmoothed(smooth(fit.moments, method="textbook"), fit)


def monitor(
    fit: DGLMFit, extra: float, *, threshold: float = 0.2, run_limit: int | None = None
) -> Evidence:
    """Weigh the forecasts against a rival that adds the variance ``extra`` to λ (W&H §14.5.1).

    Returns the cumulative Bayes factor ``L``, its ``run`` length and a ``signal`` where L falls
    below ``threshold`` or the run reaches ``run_limit``. Answer a signal with an intervention.

    >>> fit = dlm.dglm.filter(dlm.polynomial(1), [5, 4, 6, 5, 19], dlm.Prior(m=1.6, C=0.1))
    >>> dlm.dglm.monitor(fit, extra=0.5).signal
    array([False, False, False, False,  True])
    """
    if not isinstance(fit, DGLMFit):
        raise ValueError(f"fit must come from dlm.dglm.filter(), not be a {type(fit).__name__}.")
    return cumulate(fit.log_bayes_factors(extra), threshold=threshold, run_limit=run_limit)
