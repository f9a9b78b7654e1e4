"""A million Monte Carlo lives of a through crack: how long, in how much memory, and against
one life at a time with SciPy's root finder and quadrature.

python benchmarks/million_lives.py
"""

import math
import time
import tracemalloc

import numpy as np
from scipy import integrate, optimize

import hullcrack

CASE = hullcrack.example("life").with_values(
    {
        "material.fracture_toughness": {"distribution": "normal", "mean": 50, "std": 4},
        "fatigue.C": {"distribution": "lognormal", "mean": 1.02e-8, "cov": 0.3},
        "fatigue.max_stress": {"distribution": "normal", "mean": 114, "cov": 0.08},
        "fatigue.initial_crack": {"distribution": "lognormal", "mean": 10, "cov": 0.2},
        "reliability.method": "monte-carlo",
    }
)


def sample(count):
    """Seconds, with the finite elements."""
    started = time.perf_counter()
    hullcrack.assess_reliability(CASE.with_values({"reliability.samples": count}), jobs=0)
    return time.perf_counter() - started


def peak_megabytes(count):
    tracemalloc.start()
    sample(count)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def one_life(stress):
    def k(a):
        return stress * math.sqrt(math.pi * a / 1000 / math.cos(math.pi * a / 100))

    critical = optimize.brentq(lambda a: k(a) - 50, 10, 49.9)
    return integrate.quad(lambda a: 1 / (1.02e-8 * (0.9 * k(a)) ** 2.94), 10, critical)[0]


def main():
    sample(100)  # loads what is imported on first use
    seconds = sample(1_000_000)
    started = time.perf_counter()
    for stress in np.linspace(90, 140, 10_000).tolist():
        one_life(stress)
    plain = 100 * (time.perf_counter() - started)
    print(f"A million lives: {seconds:.1f} s, {plain / seconds:.0f} times as fast as one by one")
    small, large = peak_megabytes(100_000), peak_megabytes(1_000_000)
    print(f"Peak memory: {small:.0f} MB for 100,000 lives and {large:.0f} MB for a million")


if __name__ == "__main__":
    main()
