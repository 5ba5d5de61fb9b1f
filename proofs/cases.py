"""Drawn cases, and the paper's notation computed straight from its definitions.

The modules beside this one test each statement on generated cases. A passing property is
evidence, not proof; the files in certificates/ are proofs, of the examples that they state.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from hypothesis import strategies as st

import dpexact as dp
from dpexact import gallery, strategies
from dpexact.exact.hulls import dot, plus
from tests.support.z3_oracle import Oracle


def example(number):
    return gallery.get(f"example-{number}").problem


def over(denominator, *numerators):
    return tuple(Fraction(each, denominator) for each in numerators)


def top(pieces, x):
    return max(dot(piece.slope, x) - piece.offset for piece in pieces)


def support(polytope, h):
    """The maximum of xi + <u, h> over the polytope."""
    return max(point[0] + dot(point[1:], h) for point in polytope.points)


@dataclass
class Case:
    """A function and a point. Whether it is a minimizer, or f unbounded, is Z3's to say."""

    problem: dp.Problem
    x: tuple

    @cached_property
    def flat(self):
        return dp.flatten(self.problem)

    @cached_property
    def oracle(self):
        return Oracle(self.problem)

    @property
    def n(self):
        return len(self.x)

    @property
    def value(self):
        return self.problem.value(self.x)

    @cached_property
    def is_local(self):
        return self.problem.is_feasible(self.x) and self.oracle.is_local(self.x, self.value)

    @cached_property
    def is_global(self):
        return self.problem.is_feasible(self.x) and not self.oracle.can_beat(self.value)

    def change(self, direction, step=1):
        return self.problem.value(plus(self.x, direction, step)) - self.value

    def sets(self):
        """(theta, L_theta_w) for each piece of f2."""
        for theta, *w in dp.conditions.codifferentials(self.problem, self.x)[1].points:
            yield theta, dp.conditions.L_theta_w(self.problem, self.x, theta, w)


def draw_case(data, functions=None):
    """A kink, a global minimizer or a merely local one, of a small unconstrained function."""
    kind = data.draw(st.sampled_from(["kink", "kink", "global", "local"]))
    if kind == "local" and functions is None:
        return Case(*data.draw(strategies.local_minimizers(max_dimension=2)))
    if functions is None:
        functions = strategies.bounded_functions() | strategies.dp_functions()
    problem = data.draw(functions)
    point = dp.solve(problem).point if kind == "global" else None
    return Case(problem, point or data.draw(strategies.kink_points(problem)))
