"""Small seeded certificates with integers and a rank, written without the search or the checker.

There is an integer n from 0 to 1 or 2, a real y from 0 to 1, and a rank of a few affine
arguments. An affine function is an array of its coefficients of n and y, and its constant.
"""

import math
import random
from fractions import Fraction

import numpy as np

from tests.support.forgeries.writing import (
    affine,
    certificate,
    combine,
    integer_branch,
    lemma,
    problem,
)

ONE = np.array([0, 0, 1], dtype=object)


def written(function, *others):
    terms = [(node, str(weight)) for node, weight in [*enumerate(function[:2]), *others] if weight]
    return affine(str(function[2]), *terms)


def span(function, n):
    return sorted(function @ [n, y, 1] for y in (0, 1))


class Drawn:
    """A problem, and proofs of a lower bound on weight * t + the sum of the c smallest."""

    def __init__(self, rng):
        self.rng, self.most = rng, rng.choice([1, 1, 2])
        pool = [self.function() for _ in range(rng.randint(2, 4))]
        self.nodes = [{"variable": "n"}, {"variable": "y"}, *map(written, pool)]
        picks = rng.choices(range(len(pool)), k=rng.randint(2, 4))
        self.arguments, self.k = [pool[i] for i in picks], rng.randint(1, len(picks))
        self.t = self.add({"rank": self.k, "of": [2 + i for i in picks]})
        self.c, self.weight = self.k - rng.randrange(2), rng.choice([1, -1, 2])
        self.terms, self.hinges = [(self.t, self.weight)], []
        if rng.random() < 0.5:
            self.terms.append((self.t, self.c))
            for u in self.arguments:
                # The hinge is max(a, b) - b, for any two that differ by t - u.
                b = rng.choice([0 * u, u, -u])
                pair = [self.add(written(b - u, (self.t, 1))), self.add(written(b))]
                self.hinges.append(self.add({"max": rng.sample(pair, 2)}))
                self.terms += [(self.hinges[-1], -1), (pair[1], 1)]
        self.target = self.add(written(0 * ONE, *self.terms))
        ends = self.add(affine(str(-self.most), (0, "1"))), self.add(affine("-1", (1, "1")))
        self.rows = [(0, ">="), (ends[0], "<="), (1, ">="), (ends[1], "<="), (0, "integer")]

    def function(self):
        numbers = [Fraction(self.rng.randint(-2, 2), self.rng.choice([1, 1, 2])) for _ in range(3)]
        return np.array(numbers, dtype=object)

    def add(self, node):
        self.nodes.append(node)
        return len(self.nodes) - 1

    def ordered(self, point):
        return sorted(u @ [*point, 1] for u in self.arguments)

    def value(self, point):
        ordered = self.ordered(point)
        return self.weight * ordered[self.k - 1] + sum(ordered[: self.c] if self.hinges else ())

    def proof(self, centre=None):
        """The steps, and the bound that they show."""
        sides = {}
        for position, u in enumerate(self.arguments if centre else ()):
            if gap := u @ [*centre, 1] - self.ordered(centre)[self.k - 1]:
                sides[position] = gap < 0
        steps, bounds = [], []
        for n in range(self.most, -1, -1):
            if n:
                steps.append(integer_branch(f"b{n}", str(-n), (0, "1")))
            names = [f"b{n}" if n else "c0", f"b{n + 1}" if n < self.most else "c1", "c2", "c3"]
            box = [[i // 2, name] for i, name in enumerate(names)]
            placed = {self.k - 1: sides, self.k: sides}
            bounds += self.cases(steps, n, box, placed, self.rng.choice([0, 0, 1, 2]))
        return steps, min(bounds)

    def cases(self, steps, n, box, placed, depth):
        if not depth:
            yield self.leaf(steps, n, box, placed)
            return
        c, position = self.rng.choice(list(placed)), self.rng.randrange(len(self.arguments))
        steps.append({"place": self.t, "low": c, "position": position, "name": f"p{depth}"})
        for is_low, room in (True, c), (False, len(self.arguments) - c):
            sides = {position: is_low} | placed[c]
            if sides[position] == is_low and [*sides.values()].count(is_low) <= room:
                yield from self.cases(steps, n, box, placed | {c: sides}, depth - 1)

    def leaf(self, steps, n, box, placed):
        spans, count = [span(u, n) for u in self.arguments], len(self.arguments)
        if self.weight > 0:
            side, needed, sign, sides = "floor", count - self.k + 1, -1, placed[self.k]
        else:
            side, needed, sign, sides = "ceiling", self.k, 1, placed[self.k - 1]
        others = [i for i in range(count) if sides.get(i) != (sign > 0)]
        others.sort(key=lambda i: sign * spans[i][sign > 0])
        listed = others[: needed - (count - len(others))]
        edge = spans[listed[-1]][sign > 0]
        entry = {side: affine(str(edge)), "of": self.t, "by": listed}
        steps.append({"enclose": [entry], "box": box})
        rest = self.weight * edge * ONE
        if self.hinges:
            level, rows = self.function(), []
            for position, (u, hinge) in enumerate(zip(self.arguments, self.hinges, strict=True)):
                p, q = self.rng.choices([0, 512, 1024], k=2)
                cap = (p * level - q * u) * Fraction(1, 1024)
                is_low = placed[self.c].get(position)
                under = {True: [level - u], False: [0 * u], None: [level - u, 0 * u]}[is_low]
                offset = max(span(each - cap, n)[1] for each in under)
                rows.append([hinge, p, q, str(offset)])
                rest = rest - cap - offset * ONE
            rest = rest + self.c * level
            trim = {"trim": self.t, "low": self.c, "level": written(level), "rows": rows}
            steps.append(trim | {"name": "sum"})
        steps.append(combine(sum="1") if self.hinges else combine())
        return span(rest, n)[0]


def proofs(seed):
    """A bound on the target; and a local proof, in which that is a lemma."""
    drawn = Drawn(rng := random.Random(seed))
    steps, bound = drawn.proof()
    value = str(math.floor(bound) if seed % 2 else bound)
    yield certificate(problem(drawn.nodes, drawn.target, *drawn.rows), "bound", steps, value=value)
    centre = rng.randint(0, drawn.most), Fraction(rng.randint(0, 2), 2)
    steps, bound = drawn.proof(centre)
    steps = [lemma("l", str(-bound), (drawn.target, "1")), *steps, combine(c4="1")]
    fields = {"point": [*map(str, centre)], "value": str(centre[0])}
    yield certificate(problem(drawn.nodes, 0, *drawn.rows), "local_optimum", steps, **fields)


def lines(seed):
    """Claims of a direction and of a ray, each with whether sorting near or far bears it out."""
    drawn = Drawn(rng := random.Random(seed))
    point = np.array([rng.randint(-1, 1), rng.randint(-1, 1)], dtype=object)
    way = np.array([rng.choice([0, 0, 1, -2, Fraction(1, 2)]), rng.choice([1, -1])], dtype=object)
    stated = problem(drawn.nodes, drawn.target, (0, "integer"))
    fields = {"point": [*map(str, point)], "value": str(drawn.value(point))}
    near, far, further = (drawn.value(point + r * way) for r in (Fraction(1, 10**6), 10**6, 10**7))
    descends = certificate(stated, "not_local", direction=[*map(str, way)], **fields)
    yield descends, way[0] == 0 and near < drawn.value(point)
    falls = certificate(stated, "unbounded", ray=[*map(str, way)], **fields)
    yield falls, way[0] % 1 == 0 and further < far
