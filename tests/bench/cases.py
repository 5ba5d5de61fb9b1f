"""The benchmark's rows: a problem for each seed, and the peers that can take it."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass

import dpexact as dp
from dpexact import gallery
from tests.bench import families


@dataclass
class Case:
    draw: Callable  # from a seed to the arguments of `build`; not timed
    build: Callable
    floating: str | None = None
    exact: tuple = ("z3",)
    seeds: int = 3
    repeats: int = 1
    hard: bool = False


def flat(*sizes, bits=None, **options):
    exact = ("ppl", "z3", *(["qsopt"] if shutil.which("esolver") else []))
    options = {"floating": "highs_flat", "exact": exact, **options}
    return Case(
        lambda seed: families.flat_data(*sizes, seed, bits), dp.Problem.from_arrays, **options
    )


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
