"""The benchmark's rows: a problem for each seed, and the peers that can take it."""

import math
import shutil
from collections.abc import Callable
from dataclasses import dataclass

import dpexact as dp
from dpexact import gallery
from tests.bench import families, fits, peers


@dataclass
class Case:
    draw: Callable  # from a seed to the arguments of `build`; not timed
    build: Callable
    floating: str | None = None
    exact: tuple = ("z3",)
    seeds: int = 3
    repeats: int = 1
    hard: bool = False
    is_past_highs: bool = False  # it then gets no longer than an exact peer
    time_limit: int | None = None  # if it is reached, the gap is reported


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


def fitted(model, data, *settings, **options):
    options = {"floating": "highs_milp", "exact": (), "seeds": 1, "is_past_highs": True, **options}
    return Case(lambda seed: (fits.table(*data), *settings), model, **options)


def scaled(rows):
    return Case(lambda seed: (fits.noisy_line(rows, seed), 1, 20), fits.capped_fit, exact=())


PETALS, FEW_PETALS = ("iris", [2, 3]), ("iris", [2, 3], 5)
DIABETES, WIDER = ("diabetes", [2, fits.TARGET]), ("diabetes", [2, 8, fits.TARGET])
NAMES = ["Chebyshev-Rosenbrock(100)", "Goffin", "MXHILB", "L1HILB", "P4(12)", "P4(100)"]
NAMES += ["P5(10)", "P13", "P14(10)", "P14(50)"]

CASES = {
    "capped fit, iris 30": fitted(fits.capped_fit, FEW_PETALS, "0.3", 5, is_past_highs=False),
    "capped fit, iris": fitted(fits.capped_fit, PETALS, "0.3", 5),
    "capped fit, iris, no box": fitted(fits.capped_fit, PETALS, "0.3", None, floating=None),
    "capped fit, diabetes": fitted(fits.capped_fit, DIABETES, 60, 400),
    "capped fit, 300 drawn rows": scaled(300),
    "capped fit, 3000 drawn rows": scaled(3000),
    "2-medians, iris": fitted(fits.k_medians, PETALS, 2, 7),
    "hinge fit, iris 30": fitted(fits.hinge_fit, FEW_PETALS, 5, is_past_highs=False),
    "ramp classifier, wine": fitted(fits.ramp_classifier, ("wine", [0, 6, fits.TARGET]), 50),
    "transport(8, 20)": drawn(fits.transport, 8, 20, exact=()),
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
    "capped fit, diabetes, 3 variables": fitted(
        fits.capped_fit, WIDER, 60, 400, hard=True, time_limit=120
    ),
    "3-medians, iris": fitted(fits.k_medians, PETALS, 3, 7, hard=True, time_limit=120),
}
