"""The paper's sets and rules on the listed pieces of `dp.flatten`: the oracle for the library's.

Nothing here uses `dpexact.conditions`, `dpexact.algorithms` or the library's nearest points.
"""

import random
from fractions import Fraction

from flint import fmpq_mat

import dpexact as dp
from dpexact.exact.hulls import dot, membership, origin, plus
from dpexact.exact.linear import Row
from dpexact.exact.lp import minimize
from dpexact.exact.vectors import to_fmpq, to_fraction


def squared(vector):
    return dot(vector, vector)


def nearest(points, rays):
    """The point nearest the origin, by Wolfe's method on the lists."""
    generators, count = [*points, *rays], len(points)
    weights = {0: Fraction(1)}
    while True:
        z = mixture(weights.values(), [generators[k] for k in weights])
        lacks = [dot(each, z) - squared(z) * (k < count) for k, each in enumerate(generators)]
        if min(lacks) >= 0:
            return z
        weights[lacks.index(min(lacks))] = Fraction(0)
        while True:
            flags = [int(k < count) for k in weights]
            gram = [[to_fmpq(dot(generators[i], generators[k])) for k in weights] for i in weights]
            system = [[*row, flag] for row, flag in zip(gram, flags, strict=True)] + [[*flags, 0]]
            solved = fmpq_mat(system).solve(fmpq_mat([[0]] * len(flags) + [[1]])).entries()
            best = dict(zip(weights, map(to_fraction, solved), strict=False))
            if min(best.values()) > 0:
                break
            step = min(w / (w - best[k]) for k, w in weights.items() if best[k] <= 0)
            weights = {k: m for k, w in weights.items() if (m := w + step * (best[k] - w)) > 0}
        weights = best


def mixture(weights, vectors):
    total = origin(len(vectors[0]))
    for weight, vector in zip(weights, vectors, strict=True):
        total = plus(total, vector, weight)
    return total


class Flat:
    def __init__(self, problem):
        flat, self.n = dp.flatten(problem), len(problem.variables)
        self.f1, self.f2 = (flat.f2, flat.f1) if problem.maximize else (flat.f1, flat.f2)
        self.constraints = []
        for each in problem.constraints:
            for sign in {"<=": [1], ">=": [-1], "==": [1, -1]}[each.relation]:
                side = dp.flatten(dp.Problem(sign * each.expression, variables=problem.variables))
                ((slope, offset),) = side.f2
                self.constraints += [(plus(a, slope, -1), b - offset) for a, b in side.f1]

    def least(self, pieces, constraints):
        """The minimum of the largest piece, or None if it is unbounded."""
        rows = [Row.of([*(-a for a in slope), 1], offset)[0] for slope, offset in pieces]
        rows += [Row.of([*(-a for a in slope), 0], offset)[0] for slope, offset in constraints]
        result = minimize(Row((self.n,), (1,), 0), rows, self.n + 1)
        return None if result.status == "unbounded" else result.value

    def g(self, j):
        """The pieces of the function in (6.7)."""
        return [(plus(a, self.f2[j].slope, -1), b - self.f2[j].offset) for a, b in self.f1]

    def has_slater_point(self):
        least = self.least(self.constraints, [])
        return least is None or least < 0


class FlatView:
    def __init__(self, flat, x):
        self.flat, self.zero = flat, origin(flat.n + 1)
        self.down = (Fraction(-1), *self.zero[1:])
        self.df1, self.df2 = (
            [(piece.at(x) - top, *piece.slope) for piece in pieces]
            for pieces in (flat.f1, flat.f2)
            for top in [max(piece.at(x) for piece in pieces)]
        )
        self.active1, self.active2 = (
            tuple(k for k, vector in enumerate(each) if not vector[0])
            for each in (self.df1, self.df2)
        )
        self.gradients1 = [self.df1[i][1:] for i in self.active1]
        self.gradients2 = [self.df2[j][1:] for j in self.active2]
        self.cone = [(dot(slope, x) - offset, *slope) for slope, offset in flat.constraints]
        self.normals = [vector[1:] for vector in self.cone if not vector[0]]

    def l_set(self, j):
        return [plus(vector, self.df2[j], -1) for vector in self.df1]

    def inclusion(self, name, j):
        """The target, points and rays that the condition names for piece j."""
        if name == "condition_4_1":
            return self.df2[j][1:], self.gradients1, self.normals
        more, rays = {
            "proposition_5_5": ([], [self.down, *self.cone]),
            "cone_condition": ([], [self.down, *self.cone]),
            "condition_5_4": ([self.down], self.cone),
            "condition_5_6": ([*self.cone, self.down], []),
        }.get(name, ([], self.cone))
        return self.zero, self.l_set(j) + more, rays

    def z(self, algorithm, j):
        if algorithm != "6.3":
            return nearest(self.l_set(j), self.cone)
        return (0, *nearest([plus(v, self.df2[j][1:], -1) for v in self.gradients1], self.normals))

    def rule(self, algorithm):
        """The piece that the algorithm follows from here, or None where it stops."""
        if algorithm == "7.7":
            tests = (self.inclusion("proposition_5_5", j) for j in range(len(self.df2)))
            return next((j for j, test in enumerate(tests) if not membership(*test)), None)
        j = max(self.active2, key=lambda j: squared(self.z(algorithm, j)))
        return j if any(self.z(algorithm, j)) else None

    def step(self, direction):
        """How far the direction goes before another piece or constraint is met."""
        steps = []
        lines = [(self.df1, self.gradients1), (self.df2, self.gradients2)]
        for vectors, leaders in [*lines, (self.cone, [self.zero[1:]])]:
            leading = max(dot(gradient, direction) for gradient in leaders)
            gains = [(vector[0], dot(vector[1:], direction) - leading) for vector in vectors]
            steps += [-gap / gain for gap, gain in gains if gain > 0]
        return min(steps, default=None)

    def stationarity(self):
        zero, cells = self.zero[1:], []
        pairs = [(v, w) for v in self.gradients1 for w in self.gradients2]
        for v, w in pairs:
            # Some direction makes v and w the strict leaders unless 0 mixes from their leads.
            leads = [plus(v, other, -1) for other in self.gradients1 if other != v]
            leads += [plus(w, other, -1) for other in self.gradients2 if other != w]
            cells += [] if membership(zero, leads) else [plus(v, w, -1)]
        return (
            membership(zero, [plus(v, w, -1) for v, w in pairs], self.normals).inside,
            membership(zero, cells, self.normals).inside,
            all(membership(w, self.gradients1, self.normals) for w in self.gradients2),
        )


def seeded_case(seed):
    """A small degenerate problem with nested and shared parts, and a feasible point on kinks."""
    draw = random.Random(seed)
    x = dp.variables("x", draw.randint(1, 3))
    point = tuple(Fraction(draw.choice([0, 0, 1, -1, 2, "1/2"])) for _ in x)

    def affine():
        slopes = [Fraction(draw.choice([0, 1, -1, 2, -2, 3, "1/2"])) for _ in x]
        moved = sum(a * (each - p) for a, each, p in zip(slopes, x, point, strict=True))
        return moved + draw.choice([0, 0, 0, 1, -1, -2])

    def part():
        return draw.choice(built) if draw.random() < 0.3 else affine()

    built = [abs(affine())]
    for _ in range(draw.randint(1, 3)):
        outer = draw.choice([dp.maximum, dp.maximum, dp.minimum, lambda a, b: abs(a - b)])
        built.append(outer(part(), part()))
    weights = [draw.choice([1, 1, 2, -1, -1, Fraction(-1, 2)]) for _ in built]
    objective = sum(w * each for w, each in zip(weights, built, strict=True))
    if draw.random() < 0.4:
        objective += draw.choice([2, 8]) * dp.maximum([abs(each) for each in x])
    constraints = []
    for _ in range(draw.choice([0, 0, 0, 1, 2, 3])):
        side = draw.choice([affine(), affine(), abs(affine()) + abs(affine())])
        level = dp.Problem(side, variables=x).value(point)
        is_linear = len(dp.flatten(dp.Problem(side, variables=x)).f1) == 1
        tight = side == level if is_linear and draw.random() < 0.3 else side <= level
        constraints.append(draw.choice([tight, side <= level + 2]))
    if draw.random() < 0.3:
        constraints += [abs(each) <= 3 for each in x]
    maximize = draw.random() < 0.25
    problem = dp.Problem(-objective if maximize else objective, constraints, maximize, variables=x)
    if dp.flatten(problem, 10**6).f2[60:] or dp.flatten(problem, 10**6).f1[120:]:
        return seeded_case(seed + 10**6)
    return problem, point
