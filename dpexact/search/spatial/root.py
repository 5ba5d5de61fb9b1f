"""A tree of regions for a system, from the bounds that can be proved on its variables."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from ...certificates.claims import Step
from ...model.graph import Affine, combine, unit
from ..bnb.tree import BranchAndCut
from ..context import Context
from ..facts import NOTHING_PROVED, Combination, Fact, assemble
from ..floats import LARGEST
from ..lp.safe_bounds import Box, rounded_up
from ..parameters import MOST_FOR_REGIONS, MOST_FREE_VARIABLES
from ..system import System
from .coordinates import Atlas
from .forms import Forms
from .layers import Layers, beyond_bounds
from .sampling import Sampler
from .tree import SpatialTree


def spatial_tree(lps: BranchAndCut, context: Context) -> SpatialTree | None:
    """None if the method does not apply, or if an LP shows that no point beats the incumbent.

    It does not apply to a system that is too large, has too many free variables, or has numbers
    that floats cannot hold.
    """
    system, incumbent, box = context.system, context.incumbent, Box()
    count = system.variable_count
    if count * system.size > MOST_FOR_REGIONS or not _has_floors(system):
        return None
    lemmas: list[Step] = []
    stated = {fact.name for fact in system.constraints}
    for name, form, proof in _variable_bounds(lps):
        if proof.bound == math.inf:
            return None
        offset = -Fraction(proof.bound)
        is_stated = len(proof.multipliers) == 1
        fact = Fact(name, combine([(1, form)], offset if is_stated else rounded_up(offset)))
        box.keep(fact)
        # Inside this lemma, the names of those that it rests on stay out of the way.
        earlier = [] if proof.multipliers.keys() <= stated else lps.solver.lemmas
        lemmas += [system.step("lemma", fact), *assemble([*earlier, *proof.steps()])]
    context.clock.tick()
    layers, sides = Layers(system), [*box.lower.values(), *box.upper.values()]
    rows = beyond_bounds(system)
    forms = [system.objective, *(fact.form for fact in rows)]
    widths = [
        box.lower[x].form.offset + box.upper[x].form.offset for x in box.lower.keys() & box.upper
    ]
    if count - len(widths) > MOST_FREE_VARIABLES or min(widths, default=0) < 0:
        return None
    if not (layers.faithful and Forms(forms, system.size).faithful):
        return None
    context.clock.tick()
    atlas = Atlas(system, layers, box, incumbent.point)
    if any(abs(side.reach) > LARGEST for side in atlas.known.values()):
        return None
    cover = [*lemmas, *atlas.cover()]
    # With nothing to minimise, the regions' own LPs find points sooner than one on the whole.
    descend = (lambda at: lps.solver.descent.start_from(at)) if system.objective.nodes else None
    context.clock.tick()
    sampler = Sampler(context, box, descend)
    sides = [fact for fact in sides if abs(fact.form.offset) < LARGEST]
    rows += sides if atlas.overshoots else []
    # Constraints that are not convex leave few vertices feasible.
    has_restarts = descend and not system.has_discrete_constraints
    restart = lps.look_for_points if has_restarts else None
    return SpatialTree(context, layers, sampler, cover, rows, restart)


def _has_floors(system: System) -> bool:
    """Whether the format can state a floor for every rank that needs one.

    A trimmed sum's is a fact, which the floor of a maximum above it cannot use. The rank in a
    convex sum is left free, and has none.
    """
    sums = {rank.column for rank in system.ranks if rank.is_sum}
    inner = (form.nodes for term in system.definitions for form in term.arguments)
    is_held = len({parting.term.column for parting in system.partings}) == len(system.ranks)
    return is_held and (not sums or all(map(sums.isdisjoint, inner)))


def _variable_bounds(lps: BranchAndCut) -> Iterator[tuple[str, Affine, Combination]]:
    """A name, x or -x, and a proof of its bound, from the constraints or else the cutoff."""
    box = lps.solver.stated_box()
    for x in range(lps.system.variable_count):
        for sign in (1, -1):
            proof = box.bound(form := combine([(sign, unit(x))]))
            if proof is NOTHING_PROVED:
                lps.root.find_point()
                proof = lps.root.least_under_cutoff(form)
            if proof.bound > -math.inf:
                yield f"r{x}{'+' if sign > 0 else '-'}", form, proof
