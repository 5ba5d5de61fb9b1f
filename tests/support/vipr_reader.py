"""A strict reader and checker of VIPR 1.0, from its specification. It shares no code with ours."""

from fractions import Fraction
from typing import NamedTuple

SENSES = {"G": 1, "E": 0, "L": -1}


class Row(NamedTuple):
    sense: int
    right: Fraction
    left: dict

    def dominates(self, other):
        gap = self.right - other.right
        if not self.left and (self.right * self.sense > 0 if self.sense else self.right):
            return True
        is_as_strong = gap * other.sense >= 0 if other.sense else not gap
        return self.left == other.left and self.sense in (0, other.sense) and is_as_strong


def dot(left, point):
    return sum(weight * point[k] for k, weight in left.items())


class File:
    def __init__(self, text):
        assert text.isascii()
        lines = text.splitlines()
        start = lines.index("VER 1.0")
        assert all(line.startswith("% ") for line in lines[:start])
        self.is_negated = any("negated" in line for line in lines[:start])
        self.words = iter(" ".join(lines[start + 1 :]).split())
        self.variables = [self.word() for _ in range(self.count("VAR"))]
        self.integers = {self.count() for _ in range(self.count("INT"))}
        self.maximize = {"min": False, "max": True}[self.word("OBJ")]
        self.objective = self.pairs()
        size, bounds = self.count("CON"), self.count()
        self.names = []
        self.constraints = [self.row(self.names) for _ in range(size)]
        assert all(len(row.left) == 1 for row in self.constraints[:bounds])
        self.range = None
        if self.word("RTP") != "infeas":
            ends = [(self.word(), open_end) for open_end in ("-inf", "inf")]
            self.range = tuple(None if end == open_end else Fraction(end) for end, open_end in ends)
        found = [(self.word(), self.pairs())[1] for _ in range(self.count("SOL"))]
        self.points = [[each.get(k, 0) for k in range(len(self.variables))] for each in found]
        self.rules = []  # but for asm

    def word(self, heading=None):
        assert heading is None or next(self.words) == heading
        return next(self.words)

    def count(self, heading=None):
        return int(self.word(heading))

    def pairs(self):
        if (size := self.word()) == "OBJ":
            return self.objective
        pairs = {self.count(): Fraction(self.word()) for _ in range(int(size))}
        assert len(pairs) == int(size) and all(pairs.values())
        return pairs

    def row(self, names):
        names.append(self.word())
        return Row(SENSES[self.word()], Fraction(self.word()), self.pairs())

    def value(self, point):
        return dot(self.objective, point)

    def is_feasible(self, point):
        gaps = [(row.sense, dot(row.left, point) - row.right) for row in self.constraints]
        is_whole = all(point[k].denominator == 1 for k in self.integers)
        return is_whole and all(gap * sense >= 0 if sense else not gap for sense, gap in gaps)

    def last_derived(self):
        rows, names = list(self.constraints), list(self.names)
        assumed, last_uses = [set() for _ in rows], [-1] * len(rows)
        for _ in range(self.count("DER")):
            row, rule = self.row(names), self.word("{")
            used, assumptions = [], {len(rows)} if rule == "asm" else set()
            if rule == "lin":
                used = self.pairs()
                assert combination([(w, rows[k]) for k, w in used.items()]).dominates(row)
                assumptions = assumptions.union(*(assumed[k] for k in used))
            elif rule == "uns":
                used = first, a, second, b = [self.count() for _ in range(4)]
                assert rows[first].dominates(row) and rows[second].dominates(row)
                low, high = sorted([rows[a], rows[b]], key=lambda each: each.sense)
                assert high == Row(1, low.right + 1, low.left) and low.sense == -1
                assert low.left.keys() <= self.integers
                assert all(each.denominator == 1 for each in [low.right, *low.left.values()])
                assumptions = (assumed[first] - {a}) | (assumed[second] - {b})
            elif rule != "asm":
                assert rule == "sol" and not self.maximize
                assert Row(-1, min(map(self.value, self.points)), self.objective).dominates(row)
            assert all(last_uses[k] == -1 or last_uses[k] >= len(rows) for k in used)
            self.rules += [rule] * (rule != "asm")
            rows.append(row)
            assumed.append(assumptions)
            last_uses.append(self.count("}"))
        assert next(self.words, None) is None and len(set(names)) == len(names)
        assert not assumed[-1]
        return rows[-1]


def combination(parts):
    senses = {row.sense if weight > 0 else -row.sense for weight, row in parts} - {0}
    assert len(senses) <= 1
    left = {}
    for weight, row in parts:
        for k, coefficient in row.left.items():
            left[k] = left.get(k, 0) + weight * coefficient
    right = sum(weight * row.right for weight, row in parts)
    return Row(sum(senses), right, {k: each for k, each in left.items() if each})


def verified(text):
    """The file, or an AssertionError unless it proves what it says."""
    file = File(text)
    assert all(map(file.is_feasible, file.points))
    last = file.last_derived()
    if file.range is None:
        assert last.dominates(Row(1, 1, {}))
        return file
    sense = -1 if file.maximize else 1
    dual, primal = file.range[::sense]
    assert last.dominates(Row(sense, dual, file.objective))
    assert primal is None or any(sense * (primal - file.value(p)) >= 0 for p in file.points)
    return file
