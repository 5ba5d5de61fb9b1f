"""Problems built around a known optimum."""

from __future__ import annotations

import random
from dataclasses import dataclass
from fractions import Fraction

from ..certificates.certificate import Certificate
from ..errors import InputError, SearchError
from ..exact.hulls import dot
from ..model.graph import Affine, GraphBuilder, Point
from ..model.problem import Problem, problem_of
from ..queries.certifying import judge
from ..rationals import brief, rational, to_float
from ..search.clock import Clock


@dataclass(frozen=True, kw_only=True)
class Planted:
    """A `problem` whose optimum is known, from `planted_problem`.

    `minimizer` is its only global minimizer and `minimum` the value there, as `certificate`
    proves. `decoys` are all the other local minimizers.
    """

    problem: Problem
    minimizer: Point
    minimum: Fraction
    decoys: tuple[Point, ...]
    certificate: Certificate


def planted_problem(
    dimension: int = 2, decoys: int = 3, *, condition: object = 1, pieces: int = 0, seed: int = 0
) -> Planted:
    """A nonconvex test problem with a certified optimum, as a `Planted`.

    The function is the lowest of 1 + `decoys` pointed cones in `dimension` variables. Each cone
    has 2 * dimension faces and `pieces` more at random, and all are stretched by one matrix whose
    condition number is `condition`. The same arguments and `seed` always give the same problem.

    >>> import dpexact as dp
    >>> planted = dp.testing.planted_problem(dimension=3, decoys=2)
    >>> print(dp.audit(planted.problem, planted.decoys[0]).finding)
    local_only
    """
    for name, count, least in (
        ("dimension", dimension, 1),
        ("decoys", decoys, 0),
        ("pieces", pieces, 0),
    ):
        if not isinstance(count, int) or count < least:
            raise InputError(f"{name} must be a whole number, {least} or more, not {brief(count)}")
    rng = random.Random(seed)
    axes = _axes(rng, dimension, rational(condition, "decimal"))
    tips = _tips(rng, dimension, decoys + 1)
    lowest = Fraction(rng.randint(-40, 40), 4)
    heights = [lowest, *(lowest + Fraction(rng.randint(1, 16), 16) for _ in range(decoys))]
    builder = GraphBuilder([f"x{number}" for number in range(1, dimension + 1)])
    cones = []
    for tip, height in zip(tips, heights, strict=True):
        slopes = _faces(rng, axes, pieces)
        faces = [Affine.of(dict(enumerate(slope)), height - dot(slope, tip)) for slope in slopes]
        cones.append(builder.affine(Affine.of({builder.maximum(map(builder.affine, faces)): -1})))
    rng.shuffle(cones)
    problem = problem_of(builder.build(builder.affine(Affine.of({builder.maximum(cones): -1}))))
    verdict = judge(problem, tips[0], True, Clock())
    if not verdict.is_global:
        raise SearchError("the planted point is not optimal")
    return Planted(
        problem=problem,
        minimizer=verdict.point,
        minimum=verdict.value,
        decoys=tuple(tips[1:]),
        certificate=verdict.certificate,
    )


def _axes(rng: random.Random, size: int, condition: Fraction) -> list[Point]:
    """The rows of a rational reflection, stretched from 1 up to the condition number."""
    if not 1 <= condition <= 10**300:
        raise InputError("condition must be between 1 and 1e300")
    rough = to_float(*condition.as_integer_ratio())
    between = [min(condition, Fraction(int(rough ** (k / (size - 1))))) for k in range(1, size - 1)]
    stretches = [Fraction(1), *between, condition][:size]
    mirror = [rng.randint(1, 4) * rng.choice((-1, 1)) for _ in range(size)]
    norm = sum(each * each for each in mirror)
    return [
        tuple(stretch * ((i == j) - Fraction(2 * mirror[i] * mirror[j], norm)) for j in range(size))
        for i, stretch in enumerate(stretches)
    ]


def _tips(rng: random.Random, size: int, count: int) -> list[Point]:
    """Points far enough apart that each cone has risen by more than 1 at any other's tip."""
    spacing, reach = int(size**0.5) + 2, max(2, round(count ** (1 / size)))
    shift = [Fraction(rng.randint(-6, 6), 7) for _ in range(size)]
    tips: dict[Point, None] = {}
    while len(tips) < count:
        tips[tuple(spacing * rng.randint(-reach, reach) + each for each in shift)] = None
    return list(tips)


def _faces(rng: random.Random, axes: list[Point], extra: int) -> list[Point]:
    size = len(axes)
    mixtures = [
        [Fraction(sign * rng.randint(2, 6), 2) * (i == j) for j in range(size)]
        for i in range(size)
        for sign in (1, -1)
    ]
    mixtures += [[Fraction(rng.randint(-4, 4), 2) for _ in range(size)] for _ in range(extra)]
    columns = list(zip(*axes, strict=True))
    return [tuple(dot(mixture, column) for column in columns) for mixture in mixtures]
