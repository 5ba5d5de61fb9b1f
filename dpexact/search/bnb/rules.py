"""The rules of branch and cut, each kind in the order in which they are called."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeVar

from .branching.placing import Placing
from .branching.reliability import Reliability
from .branching.violation import LargestViolation
from .cuts.covers import KnapsackCovers
from .cuts.disjunctive import DisjunctiveCuts
from .cuts.gomory import GomoryCuts
from .cuts.mir import MirCuts
from .heuristics.diving import Diving
from .heuristics.highs_mip import HighsMip
from .heuristics.rounding import Rounding
from .presolve.coefficients import CoefficientTightening, Divisibility
from .presolve.dominations import Dominations
from .presolve.majorants import Majorants
from .presolve.secants import RowSecants, Secants
from .propagators.activity import ActivityPropagation
from .propagators.partings import Partings
from .propagators.reduced_costs import ReducedCostFixing
from .propagators.sharpness import SharpMinimum
from .solver import BranchingRule, Fixer, Heuristic, Presolver, Propagator, Rule, Separator, Solver

PRESOLVERS: list[type[Presolver]] = [
    Divisibility,
    CoefficientTightening,
    Dominations,
    Secants,
    RowSecants,
    Majorants,
]
SEPARATORS: list[type[Separator]] = [KnapsackCovers, MirCuts, GomoryCuts, DisjunctiveCuts]
HEURISTICS: list[type[Heuristic]] = [Rounding, Diving, HighsMip]
PROPAGATORS: list[type[Propagator]] = [Partings, SharpMinimum, ActivityPropagation]
FIXERS: list[type[Fixer]] = [ReducedCostFixing]
BRANCHING_RULES: list[type[BranchingRule]] = [Placing, Reliability, LargestViolation]

AnyRule = TypeVar("AnyRule", bound=Rule[..., Any])


def enlisted(kinds: Iterable[type[AnyRule]], solver: Solver) -> list[AnyRule]:
    """One of each kind that has a use here. A convex problem is one LP, and needs none."""
    if not solver.system.is_discrete:
        return []
    is_cautious = solver.context.options.is_cautious
    rules = [kind(solver) for kind in kinds if not (is_cautious and kind.trusts_floats)]
    return [rule for rule in rules if rule.applies()]
