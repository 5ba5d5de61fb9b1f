"""Z3 as an independent judge. It is only ever asked what is satisfiable, never to optimise."""

from fractions import Fraction

import z3

from dpexact.model.graph import Input, Max, Rank
from dpexact.model.problem import graph_of


def real(number):
    return z3.Q(number.numerator, number.denominator)


def linear(weights, unknowns):
    return z3.Sum([real(a) * x for a, x in zip(weights, unknowns, strict=True)])


def satisfiable(*formulas):
    solver = z3.Solver()
    solver.add(*formulas)
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat


def kth_smallest(terms, k):
    """The first term with fewer than k below it, and k or more that are not above it."""
    found = terms[-1]
    for term in terms[:-1]:
        few_below = z3.AtMost(*(other < term for other in terms), k - 1)
        found = z3.If(z3.And(few_below, z3.AtLeast(*(u <= term for u in terms), k)), term, found)
    return found


class Oracle:
    """The problem as a minimisation, with each maximum and rank as nested if-then-else."""

    def __init__(self, problem):
        self.graph = graph_of(problem)
        self.sign = -1 if problem.maximize else 1
        self.x = [
            z3.ToReal(z3.Int(f"x{k}")) if name in problem.integers else z3.Real(f"x{k}")
            for k, name in enumerate(problem.variables)
        ]
        self.f, self.feasible = self.at(self.x)

    def at(self, point):
        terms = []
        for index, node in enumerate(self.graph.nodes):
            if isinstance(node, Input):
                term = real(point[index]) if isinstance(point[index], Fraction) else point[index]
            elif isinstance(node, Max):
                term = terms[node.arguments[0]]
                for other in node.arguments[1:]:
                    term = z3.If(terms[other] > term, terms[other], term)
            elif isinstance(node, Rank):
                term = kth_smallest([terms[each] for each in node.arguments], node.k)
            else:
                term = z3.Sum(
                    [real(node.offset), *(real(w) * terms[i] for i, w in node.terms.items())]
                )
            terms.append(term)
        sides = [
            {"<=": terms[node] <= 0, ">=": terms[node] >= 0, "==": terms[node] == 0}[relation]
            for node, relation in self.graph.constraints
            if relation != "integer"
        ]
        sides += [point[k].denominator == 1 for k in self.graph.integers if point is not self.x]
        return self.sign * terms[self.graph.objective], z3.And(True, *sides)

    def is_infeasible(self):
        return not satisfiable(self.feasible)

    def can_beat(self, value, *conditions):
        return satisfiable(self.feasible, self.f < real(self.sign * value), *conditions)

    def attains(self, point, value):
        f, feasible = self.at(point)
        return satisfiable(feasible, f == real(self.sign * value))

    # For the small data of these tests, no vertex is as far as 1e30 or as near as 1e-30.

    def is_unbounded(self):
        return self.can_beat(-self.sign * Fraction(10**30))

    def is_local(self, point, value):
        radius = Fraction(1, 10**30)
        near = [
            z3.And(x >= real(p - radius), x <= real(p + radius))
            for x, p in zip(self.x, point, strict=True)
        ]
        return not self.can_beat(value, *near)


def assert_solution_agrees(problem, solution):
    oracle = Oracle(problem)
    if solution.status == "infeasible":
        assert oracle.is_infeasible()
    elif solution.status == "unbounded":
        assert oracle.is_unbounded()
    else:
        assert solution.status == "optimal"
        assert oracle.attains(solution.point, solution.value)
        assert not oracle.can_beat(solution.value)


def assert_verdict_agrees(problem, verdict):
    """Returns the kind of point that it is."""
    oracle, point, value = Oracle(problem), verdict.point, verdict.value
    assert verdict.feasible == oracle.attains(point, value)
    assert verdict.is_local == (verdict.feasible and oracle.is_local(point, value))
    assert verdict.is_global == (verdict.feasible and not oracle.can_beat(value))
    if verdict.is_global or not verdict.feasible:
        return "global" if verdict.feasible else "not feasible"
    return "local only" if verdict.is_local else "not local"
