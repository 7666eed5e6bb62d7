"""The memory that 10,000 particles take over 100 steps, with and without their paths."""

import tracemalloc

import dlm_teach as dlm
from dlm_teach.estimation.particles import particle_filter

y = dlm.datasets.load("ppc_local_level_simulated")["y"]
model, prior = dlm.DLM(F=1, G=1, V=2, W=1), dlm.Prior(m=10, C=9)


def megabytes(paths):
    tracemalloc.start()
    cloud = particle_filter(model, y, prior, particles=10_000, paths=paths, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert abs(cloud.m - dlm.filter(model, y, prior).m).mean() < 0.03
    return peak / 1e6


if __name__ == "__main__":
    print(
        f"10,000 particles, 100 steps: {megabytes(False):.1f} MB at the peak, "
        f"and {megabytes(True):.1f} MB with paths=True"
    )
