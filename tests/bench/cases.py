"""The benchmark's rows: a problem for each seed, and the peers that can take it."""

import math
import shutil
from collections.abc import Callable
from dataclasses import dataclass

import dpexact as dp
from dpexact import gallery
from tests.bench import families, peers


@dataclass
class Case:
    draw: Callable  # from a seed to the arguments of `build`; not timed
    build: Callable
    floating: str | None = None
    exact: tuple = ("z3",)
    seeds: int = 3
    repeats: int = 1
    hard: bool = False


def flat(n, first, second, bits=None, **options):
    def draw(seed):
        data = families.flat_data(n, first, second, seed, bits)
        is_unbounded = first < 10 * n and peers.highs_flat(*data) == -math.inf
        return draw(seed + 1000) if is_unbounded else data

    exact = ("ppl", "z3", *(["qsopt"] if shutil.which("esolver") else []))
    return Case(draw, dp.Problem.from_arrays, "highs_flat", **{"exact": exact, **options})


def drawn(family, *sizes, **options):
    return Case(lambda seed: (*sizes, seed), family, "highs_milp", **options)


def published(name):
    return Case(lambda seed: (name,), lambda name: gallery.get(name).problem, seeds=1)


NAMES = ["Chebyshev-Rosenbrock(100)", "Goffin", "MXHILB", "L1HILB", "P4(12)", "P4(100)"]
NAMES += ["P5(10)", "P13", "P14(10)", "P14(50)"]

CASES = {
    "flat(3, 12, 6)": flat(3, 12, 6, repeats=50, exact=("ppl",)),
    "flat(10, 100, 50), 10 bits": flat(10, 100, 50, bits=10),
    "flat(20, 400, 100)": flat(20, 400, 100),
    "flat(20, 400, 1000)": flat(20, 400, 1000, exact=()),
    "flat(50, 1000, 200)": flat(50, 1000, 200),
    "absolute(10, 30, 12)": drawn(families.absolute, 10, 30, 12),
    "network(5, 12x12)": drawn(families.network, 5, [12, 12]),
    "network(5, 20x20)": drawn(families.network, 5, [20, 20]),
    "medians(12)": drawn(families.medians, 12),
    **{name: published(name) for name in NAMES},
    "absolute(10, 40, 24)": drawn(families.absolute, 10, 40, 24, exact=(), hard=True),
    "medians(20)": drawn(families.medians, 20, exact=(), hard=True),
}
