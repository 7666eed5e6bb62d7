"""The four-regime filter, with its 16 branches, against the plain filter on the same series."""

import numpy as np
from timing import race

import dlm_teach as dlm
from dlm_teach.mixtures import Regime, switching

REGIMES = [
    Regime("standard", 0.85),
    Regime("outlier", 0.07, V_times=100),
    Regime("level", 0.05, discounts=[0.01, 1]),
    Regime("growth", 0.03, discounts=[1, 0.01]),
]
ALIKE = [Regime(regime.name, regime.probability) for regime in REGIMES]

trend = dlm.polynomial(2, discount=0.9)
y = dlm.simulate(dlm.polynomial(2, W=[0.1, 0.01]) + dlm.noise(1), 1000, dlm.Prior(0, 1), seed=1).y
for name, model, prior in [
    ("known", trend + dlm.noise(1), dlm.Prior(0, 10)),
    ("learned", trend, dlm.Prior(0, 10, n=5, S=1)),
]:
    assert np.allclose(switching(model, y, prior, regimes=ALIKE).m, dlm.filter(model, y, prior).m)
    race(
        f"Four regimes, 2 states, V {name}, T = 1,000",
        lambda model=model, prior=prior: switching(model, y, prior, regimes=REGIMES).m,
        "the plain filter",
        lambda model=model, prior=prior: dlm.filter(model, y, prior).m,
        target=0.2,
    )
