"""Seeded proofs over nested maxima and ranks, in which every constant is as good as it can be.

They follow docs/certificates.md to the letter, one node at a time and in fractions, and use neither
the search nor a checker. A checker's shortcuts are right if it accepts each proof, and rejects it
once any one of those constants is bettered.

Node 0 is an integer from -1 to 1, and node 1 a real from -1 to 1.
"""

import json
import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .writing import affine, certificate, combine, problem

SHARES = [0, 0, 1024, 1024, 512, 300]


class Form(dict):
    """Nonzero coefficients by node, with the constant under None."""

    def __add__(self, other):
        sums = {key: self.get(key, 0) + other.get(key, 0) for key in self | other}
        return Form({key: weight for key, weight in sums.items() if weight})

    def __rmul__(self, factor):
        return Form({key: factor * weight for key, weight in self.items() if factor})

    def __sub__(self, other):
        return self + -1 * other

    def nodes(self):
        return sorted(self.keys() - {None})

    def written(self):
        return affine(str(self.get(None, 0)), *((key, str(self[key])) for key in self.nodes()))


ONE, ZERO = Form({None: Fraction(1)}), Form()


def unknown(node):
    return Form({node: Fraction(1)})


class Scope(NamedTuple):
    facts: dict
    sides: dict  # by node and sign: the floor for 1, and the ceiling for -1
    box: list
    placed: dict  # by rank, count and position: whether it is low

    def least(self, form):
        while (t := max(form.nodes(), default=0)) > 1:
            form += form[t] * (self.sides[t, 1 if form[t] > 0 else -1] - unknown(t))
        for x, name in self.box:
            if form.get(x, 0) * self.facts[name].get(x, 0) > 0:
                form -= form[x] / self.facts[name][x] * self.facts[name]
        assert not form.nodes()
        return form.get(None, Fraction(0))

    def given(self, name, form):
        return self._replace(facts=self.facts | {name: form})


class Nest:
    """Random nodes, each maximum or rank being over any of those before it."""

    def __init__(self, rng, size):
        self.rng, self.arguments, self.ranks, self.hinges = rng, {}, {}, {}
        self.nodes, self.forms = [{"variable": "n"}, {"variable": "y"}], [unknown(0), unknown(1)]
        self.zero = self.add(ZERO)
        self.walls = [self.add(ONE + sign * unknown(x)) for x in (0, 1) for sign in (1, -1)]
        ranked = rng.randrange(size)
        for layer in range(size):
            pool = [self.add(self.form()) for _ in range(rng.randint(1, 3))] + [self.zero]
            among = rng.choices(pool, k=rng.randint(2, 4))
            if layer != ranked and rng.random() < 0.7:
                self.select(among)
                continue
            t = self.select(among, rng.randint(1, len(among)))
            if rng.random() < 1 / size:
                self.hinges[t] = [self.hinge(t, u) for u in among]
        self.target = self.add(self.form() + self.form() + self.weight() * self.forms[-1])

    def weight(self):
        return Fraction(self.rng.choice([-2, -1, 1, 2]), self.rng.choice([1, 1, 2, 3]))

    def form(self, before=None):
        """A few of the unknowns before a node, and often a constant."""
        pool = [None, *(k for k in [0, 1, *self.arguments] if before is None or k < before)]
        return Form({key: self.weight() for key in self.rng.sample(pool, self.rng.randint(1, 3))})

    def add(self, form, node=None):
        self.nodes.append(node or form.written())
        self.forms.append(form)
        return len(self.nodes) - 1

    def select(self, among, k=None):
        t = self.add(unknown(len(self.nodes)), {"rank": k, "of": among} if k else {"max": among})
        self.arguments[t] = among if k else [*dict.fromkeys(among)]
        self.ranks |= {t: k} if k else {}
        return t

    def hinge(self, t, u):
        """A maximum, and the form of max(t - u, 0) that it gives."""
        b = self.rng.choice([0, 1, -1]) * self.forms[u]
        pair = [self.add(b + unknown(t) - self.forms[u]), self.add(b)]
        node = self.select(self.rng.sample(pair, 2))
        return node, unknown(node) - b

    def values(self, point):
        known = {None: 1, 0: point[0], 1: point[1]}
        values = []
        for t, form in enumerate(self.forms):
            if t in self.arguments:
                known[t] = sorted(values[u] for u in self.arguments[t])[self.ranks.get(t, 0) - 1]
            values.append(sum(weight * known[key] for key, weight in form.items()))
        return values


class Prover:
    """Random steps, and the best bound on a form that they show."""

    def __init__(self, nest, form, centre=None):
        self.nest, self.rng, self.form, self.steps = nest, nest.rng, form, []
        self.limits = []  # a holder, the key of a number in it, and the way it cannot move
        self.cases, placed = dict(nest.arguments), {}
        facts = {f"c{i}": nest.forms[node] for i, node in enumerate(nest.walls)}
        for t, among in nest.arguments.items():
            if t not in nest.ranks:
                facts |= {f"m{t}.{u}": unknown(t) - nest.forms[u] for u in among}
                self.cases[t] = [u for u in among if not centre or centre[u] == centre[t]]
            elif centre:
                apart = {i: centre[u] < centre[t] for i, u in enumerate(among)}
                apart = {i: low for i, low in apart.items() if centre[among[i]] != centre[t]}
                placed |= {(t, c, i): apart[i] for i in apart for c in self.counts(t)}
        if centre:
            facts["c4"] = unknown(0) - centre[0] * ONE
        scope = self.enclose(Scope(facts, {}, [], placed), nest.arguments)
        self.bound = min(self.bounds(scope, self.rng.randint(1, 2)))

    def counts(self, t):
        return [self.nest.ranks[t] - 1, self.nest.ranks[t]]

    def bounds(self, scope, depth):
        """The bound at each leaf that is not closed by a contradiction."""
        if depth:
            for case in self.rng.choice([self.branch, self.split, self.place])(scope, f"s{depth}"):
                yield from self.bounds(case, depth - 1)
            return
        scope = self.enclose(scope, [t for t in self.nest.arguments if self.rng.random() < 0.4])
        for t in self.nest.hinges:
            scope = self.trim(scope, t)
        names = {*self.rng.sample([*scope.facts], 2), *(f"t{t}" for t in self.nest.hinges)}
        weights = {name: abs(self.nest.weight()) for name in sorted(names)}
        over = abs(self.nest.weight())
        self.steps.append(combine(str(over), **{name: str(w) for name, w in weights.items()}))
        added = sum((w / over * scope.facts[name] for name, w in weights.items()), ZERO)
        if scope.least(ZERO - added) <= 0:
            yield scope.least(self.form - added)

    def branch(self, scope, name):
        if self.rng.random() < 0.7:
            rule, gap = "integer_branch", ONE
            form = self.rng.choice([1, -1, 2]) * unknown(0) + self.rng.randint(-1, 1) * ONE
        else:
            rule, gap, form = (
                "branch",
                ZERO,
                unknown(1) - Fraction(self.rng.randint(-1, 1), 2) * ONE,
            )
        self.steps.append({rule: form.written(), "name": name})
        return [scope.given(name, form), scope.given(name, ZERO - form - gap)]

    def split(self, scope, name):
        maxima = [t for t in self.cases if t not in self.nest.ranks]
        if not maxima:
            return self.branch(scope, name)
        self.steps.append({"split": (t := self.rng.choice(maxima)), "name": name})
        return [scope.given(name, self.nest.forms[u] - unknown(t)) for u in self.cases[t]]

    def place(self, scope, name):
        t = self.rng.choice([*self.nest.ranks])
        among, c = self.nest.arguments[t], self.rng.choice(self.counts(t))
        position = self.rng.randrange(len(among))
        self.steps.append({"place": t, "low": c, "position": position, "name": name})
        for is_low, sign, room in (True, 1, c), (False, -1, len(among) - c):
            placed = {(t, c, position): is_low} | scope.placed
            alike = [i for i in range(len(among)) if placed.get((t, c, i)) == is_low]
            if position in alike and len(alike) <= room:
                gap = unknown(t) - self.nest.forms[among[position]]
                yield scope.given(name, sign * gap)._replace(placed=placed)

    def enclose(self, scope, nodes):
        newest = [name for name in reversed(scope.facts) if scope.facts[name].nodes() in ([0], [1])]
        box = [[*scope.facts[name].nodes(), name] for name in newest]
        scope, entries = scope._replace(box=box, sides=dict(scope.sides)), []
        for t in nodes:
            if t in self.nest.ranks:
                entries += [self.rank_entry(scope, t, sign) for sign in (1, -1)]
            else:
                entries.append(self.max_entry(scope, t))
        self.steps.append({"enclose": entries, "box": box})
        return scope

    def max_entry(self, scope, t):
        entry = [t, *self.rng.choices(self.nest.arguments[t], k=2), self.rng.choice(SHARES)]
        u, v = (Fraction(1, 1024) * self.nest.forms[node] for node in entry[1:3])
        scope.sides[t, 1] = entry[3] * u + (1024 - entry[3]) * v
        if (t, -1) not in scope.sides or self.rng.random() < 0.7:
            p, q = self.rng.choice([(entry[3], 1024 - entry[3]), self.rng.choices(SHARES, k=2)])
            offset = -min(scope.least(p * u + q * v - self.nest.forms[w]) for w in self.cases[t])
            scope.sides[t, -1] = p * u + q * v + offset * ONE
            entry += [p, q, str(offset)]
            self.limits.append((entry, 6, -1))
        return entry

    def rank_entry(self, scope, t, sign):
        among, k = self.nest.arguments[t], self.nest.ranks[t]
        word, c, needed = ("floor", k, len(among) - k + 1) if sign > 0 else ("ceiling", k - 1, k)
        others = [i for i in range(len(among)) if scope.placed.get((t, c, i)) != (sign < 0)]
        listed = self.rng.sample(others, needed - (len(among) - len(others)))
        side = self.nest.form(before=t)
        room = min(scope.least(sign * (self.nest.forms[among[i]] - side)) for i in listed)
        scope.sides[t, sign] = side + sign * room * ONE
        entry = {word: scope.sides[t, sign].written(), "of": t, "by": listed}
        self.limits.append((entry[word], "constant", sign))
        return entry

    def trim(self, scope, t):
        c, level, rows = self.rng.choice(self.counts(t)), self.nest.form(), []
        fact = c * (unknown(t) - level)
        for position, (node, hinge) in enumerate(self.nest.hinges[t]):
            u, (p, q) = (
                self.nest.forms[self.nest.arguments[t][position]],
                self.rng.sample(SHARES, 2),
            )
            cap = Fraction(1, 1024) * (p * level - q * u)
            under = {True: [level - u], False: [ZERO], None: [level - u, ZERO]}
            offset = -min(scope.least(cap - f) for f in under[scope.placed.get((t, c, position))])
            fact += cap + offset * ONE - hinge
            rows.append([node, p, q, str(offset)])
            self.limits.append((rows[-1], 3, -1))
        step = {"trim": t, "low": c, "level": level.written(), "rows": rows, "name": f"t{t}"}
        self.steps.append(step)
        return scope.given(f"t{t}", fact)


class Tight(NamedTuple):
    document: dict
    limits: list
    is_true: bool  # at the points of a grid, or for a local claim at some near ones

    def overreaching(self):
        """The content of each file in which one constant is a little better."""
        for holder, key, sign in self.limits:
            old = holder[key]
            holder[key] = str(Fraction(old) + Fraction(sign, 10**9))
            content = json.dumps(self.document).encode()
            holder[key] = old
            yield content


def tight(seed):
    """A bound on the target, or for an odd seed a local proof in which that is a lemma."""
    nest = Nest(rng := random.Random(seed), rng.randint(1, 4))
    rows = [*((wall, ">=") for wall in nest.walls), (0, "integer")]
    sense, centre = rng.choice([1, -1]), (rng.randint(-1, 1), Fraction(rng.randint(-1, 1), 2))
    form = sense * nest.forms[nest.target]
    prover = Prover(nest, form, nest.values(centre) if seed % 2 else None)
    if seed % 2:
        points = [(centre[0], centre[1] + Fraction(step, 10**9)) for step in (-1, 0, 1)]
        fields = {"point": [*map(str, centre)], "value": str(centre[0])}
        document = certificate(problem(nest.nodes, 0, *rows), "local_optimum", [], **fields)
        lemma = (form - prover.bound * ONE).written()
        steps = [{"lemma": lemma, "name": "l"}, *prover.steps, combine(c4="1")]
        limit = lemma, "constant", -1
    else:
        points = [(n, Fraction(y, 2)) for n in (-1, 0, 1) for y in range(-2, 3)]
        stated = problem(nest.nodes, nest.target, *rows)
        stated["sense"] = "minimize" if sense > 0 else "maximize"
        document = certificate(stated, "bound", [], value=str(sense * prover.bound))
        steps, limit = prover.steps, (document["claims"][0], "value", sense)
    document["claims"][0]["proof"]["steps"] = steps
    is_true = all(sense * nest.values(point)[nest.target] >= prover.bound for point in points)
    return Tight(document, [*prover.limits, limit], is_true)


def lines(seed):
    """Claims of a direction and of a ray, each with whether sorting near or far bears it out."""
    nest = Nest(rng := random.Random(seed), rng.randint(1, 3))
    point = np.array([rng.randint(-1, 1), rng.choice([-1, 0, 0, 1])], dtype=object)
    way = np.array([rng.choice([0, 0, 1, -2, Fraction(1, 2)]), rng.choice([1, -1])], dtype=object)
    start, near, far, further = (
        nest.values(point + r * way)[nest.target] for r in (0, Fraction(1, 10**9), 10**9, 10**10)
    )
    stated = problem(nest.nodes, nest.target, (0, "integer"))
    fields = {"point": [*map(str, point)], "value": str(start)}
    descends = certificate(stated, "not_local", direction=[*map(str, way)], **fields)
    yield descends, way[0] == 0 and near < start
    falls = certificate(stated, "unbounded", ray=[*map(str, way)], **fields)
    yield falls, way[0] % 1 == 0 and further < far
