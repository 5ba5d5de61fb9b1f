"""The dpexact certificate checker: the only code that an answer depends on.

    python -I -S checker.py CERTIFICATE      exit 0 valid, 1 rejected, 2 malformed

    load(content)    JSON text to a document
    check(document)  the problem and the claims it proves; raises Rejected or Malformed
    report(...)      those two as text

It uses the standard library alone and no floating point. docs/certificates.md specifies the
format and argues each rule. Reading comes first below, then evaluation, proofs and claims.
"""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from typing import Any, NamedTuple

MAX_DIGITS = 1_000_000
MAX_BYTES = 2**30
LONG = 2**2000  # a combination with a larger divisor is slow, so it calls `tick` at each fact
WHOLE = 1024  # the shares in an enclosure are out of this
ONE = -1  # the key of a form's constant term
NUMBER = re.compile(r"(-?)(0|[1-9][0-9]*)(?:/([1-9][0-9]*))?")
SIGNS = {"<=": -1, ">=": 1, "==": 1}
RELATIONS = {"<=": "<= 0", ">=": ">= 0", "==": "== 0", "integer": "is an integer"}
RULES = {"combine": 1, "split": 1, "lemma": 1, "branch": 2, "enclose": 2}  # since which version
RULES |= {"integer_branch": 3, "place": 3, "trim": 3}
FIELDS = {
    "global_optimum": ("point", "value", "proof"),
    "local_optimum": ("point", "value", "proof"),
    "bound": ("value", "proof"),
    "infeasible": ("proof",),
    "feasible": ("point", "value"),
    "not_global": ("point", "value", "better_point", "better_value"),
    "not_local": ("point", "value", "direction"),
    "unbounded": ("point", "value", "ray"),
    "not_feasible": ("point", "value", "constraint"),
}
GLOSSES = {"bound": " (no feasible point beats the value)", "not_feasible": " (of this point)"}

Ratio = tuple[int, int]  # a numerator and a positive denominator
Form = tuple[dict[int, int], int]  # nonzero coefficients by unknown, and a positive denominator
Parts = list[tuple[Ratio, Form]]  # stands for the sum of ratio * form
Fact = tuple[int, Form, bool]  # (sign, form, is_equality): sign * form >= 0, or form == 0
Cases = dict[int, list[int]]  # for each maximum, the arguments that it may be equal to
Box = list[tuple[int, dict[int, int]]]  # an unknown to cancel, and coefficients of a form >= 0
Placed = dict[tuple[int, int], tuple[set[int], set[int]]]  # by (t, c): low and high positions
Tick = Callable[[], object]  # a caller's chance to stop the check by raising; its result is unused
UNIT: Form = {ONE: 1}, 1
power = lru_cache(64)(pow)  # long numbers of like length need the same powers


class Invalid(Exception):
    """The document proves nothing."""


class Malformed(Invalid):
    """It does not follow the format."""


class Rejected(Invalid):
    """It follows the format, but a claim is not established."""


class Problem(NamedTuple):
    names: dict[int, str]  # by node, in the order of a point's coordinates
    forms: list[Form]  # each node in terms of the unknowns: variables, maxima and ranks
    maxima: Cases
    ranks: dict[int, tuple[int, list[int]]]  # the k-th smallest of some arguments, with repeats
    objective: int
    sense: int  # 1 to minimize, -1 to maximize
    constraints: list[tuple[int, str]]
    integers: set[int]  # variable nodes
    depths: dict[int, int]  # by unknown; its floor and ceiling hold only unknowns of less depth
    tick: Tick


class Enclosure(NamedTuple):
    floors: dict[int, Form]
    ceilings: dict[int, Form]
    zeros: set[int]  # the maxima whose floor and ceiling are both 0, such as inactive ReLUs
    box: Box
    placed: Placed  # the arguments of a rank that are, or are not, among its c smallest


# A form to show >= 0, its enclosure, how much of the scope it inherits, and any named fact it adds
Goal = tuple[Form, Enclosure, int, str, Fact | None]


def expect(condition: object, reason: str, detail: object = "") -> None:
    if not condition:
        raise Malformed(f"{reason}{detail}")


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


# Reading


def load(content: str | bytes) -> Any:
    try:
        decoded = content.decode("utf-8-sig") if isinstance(content, bytes) else content
        return json.loads(decoded, object_pairs_hook=unique_keys)
    except (ValueError, RecursionError) as error:
        raise Malformed(f"cannot be read as JSON in UTF-8: {error}") from None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    expect(len(result) == len(pairs), "a JSON object repeats a key")
    return result


def fields(item: Any, *keys: str) -> list[Any]:
    expect(type(item) is dict and item.keys() == {*keys}, "expected exactly the keys ", keys)
    return [*map(item.get, keys)]


def array(item: Any) -> Any:
    expect(type(item) is list, "expected a list")
    return item


def text(item: Any) -> Any:
    expect(type(item) is str, "expected a string")
    return item


def index(item: Any, count: int) -> Any:
    expect(type(item) is int and 0 <= item < count, "an index is not a whole number in range")
    return item


def integer(digits: str) -> int:
    if len(digits) <= 600:  # int() may refuse more
        return int(digits)
    expect(len(digits) <= MAX_DIGITS, f"a number is past the limit of {MAX_DIGITS:,} digits")
    half = len(digits) // 2
    return int((integer(digits[:-half]) * power(5, half) << half) + integer(digits[-half:]))


def ratio(item: Any) -> Ratio:
    match: Any = type(item) is str and NUMBER.fullmatch(item)
    expect(match, 'a number must be a string like "-12" or "3/4", with no zero denominator')
    sign, above, below = match.groups()
    return -integer(above) if sign else integer(above), integer(below) if below else 1


cached_ratio = lru_cache(4096)(ratio)


def number(item: Any) -> Ratio:
    return cached_ratio(item) if type(item) is str and len(item) < 30 else ratio(item)


def ticking(items: Iterable[Any], tick: Tick) -> Iterator[Any]:
    for item in items:
        tick()
        yield item


def total(parts: Parts, zeros: Container[int] = (), tick: Tick | None = None) -> Form:
    """The sum of the parts, with 0 put in for the unknowns in `zeros`."""
    scale = 1
    for (_, below), (_, denominator) in parts:
        if scale % (below * denominator):
            scale = lcm(scale, below * denominator)
    sums: dict[int, int] = {}
    for (above, below), (coefficients, denominator) in ticking(parts, tick) if tick else parts:
        factor = above * (scale // (below * denominator))
        for unknown in coefficients:
            if unknown not in zeros:
                sums[unknown] = sums.get(unknown, 0) + factor * coefficients[unknown]
    return ({k: c for k, c in sums.items() if c} if 0 in sums.values() else sums), scale


def read_header(document: Any) -> list[Any]:
    header = document if type(document) is dict else {}
    expect(header.get("format") == "dpexact-certificate", "not a dpexact-certificate")
    version = header.get("version")
    expect(type(version) is int and version in (1, 2, 3), "this checker reads versions 1 to 3")
    return fields(document, "format", "version", "problem", "claims")[2:]


def sized(item: Any, *lengths: int) -> Any:
    expect(type(item) is list and len(item) in lengths, "expected a list of another length")
    return item


def read_affine(block: Any, forms: list[Form]) -> Form:
    terms, constant = fields(block, "terms", "constant")
    parts, count = [(number(constant), UNIT)], len(forms)
    for term in array(terms):
        expect(type(term) is list and len(term) == 2, "a term must be [node, number]")
        parts.append((number(term[1]), forms[index(term[0], count)]))
    return total(parts)


def read_problem(block: Any, tick: Tick = lambda: None) -> Problem:
    nodes, sense, objective, rows = fields(block, "nodes", "sense", "objective", "constraints")
    names: dict[int, str] = {}
    forms: list[Form] = []
    maxima: Cases = {}
    ranks = {}
    depths = {ONE: 0}
    for position, node in enumerate(array(nodes)):
        tick()
        form = {position: 1}, 1
        if type(node) is dict and "variable" in node:
            names[position] = text(*fields(node, "variable"))
            depths[position] = 0
        elif type(node) is dict and "max" in node:
            arguments = [index(each, position) for each in array(*fields(node, "max"))]
            expect(arguments, "a maximum has no argument")
            maxima[position] = list(dict.fromkeys(arguments))
            below = [max(map(depths.__getitem__, forms[u][0]), default=0) for u in arguments]
            depths[position] = 1 + max(below)
        elif type(node) is dict and "rank" in node:
            k, among = fields(node, "rank", "of")
            arguments = [index(each, position) for each in array(among)]
            expect(type(k) is int and 1 <= k <= len(arguments), "a rank is out of range")
            ranks[position] = k, arguments
            depths[position] = position  # the deepest so far: its floor may hold any earlier node
        else:
            form = read_affine(node, forms)
        forms.append(form)
    spellings = {name.encode("utf-16-le", "surrogatepass") for name in names.values()}  # as in JSON
    expect(len(spellings) == len(names), "two variables have the same name")
    expect(sense in ("minimize", "maximize"), "the sense must be minimize or maximize")
    constraints = []
    for row in array(rows):
        node, relation = fields(row, "node", "relation")
        expect(text(relation) in RELATIONS, "a relation must be <=, >=, == or integer")
        constraints.append((index(node, len(forms)), relation))
    integers = {node for node, relation in constraints if relation == "integer"}
    expect(integers <= names.keys(), "only a variable can be an integer")
    sign = 1 if sense == "minimize" else -1
    objective = index(objective, len(forms))
    return Problem(
        names, forms, maxima, ranks, objective, sign, constraints, integers, depths, tick
    )


def rule_of(step: Any) -> str:
    keys = step if type(step) is dict else ()
    return next((rule for rule in RULES if rule in keys), "combine")


def rank_size(problem: Problem, t: Any, *lows: Any) -> int:
    """How many arguments the rank t has. Any count of low ones must be k or k - 1."""
    expect(type(t) is int and t in problem.ranks, "expected the index of a rank node")
    k, arguments = problem.ranks[t]
    expect(all(type(c) is int and c in (k - 1, k) for c in lows), "low must be k or k - 1")
    return len(arguments)


def read_entry(item: Any, problem: Problem) -> Any:
    """A list [t, u, v, share], perhaps followed by the two shares and the offset of a ceiling.
    For a rank, a tuple (t, whether it is the floor, its form, positions)."""
    if type(item) is dict:
        side, t, listed = fields(item, "floor" if "floor" in item else "ceiling", "of", "by")
        size = rank_size(problem, t)
        positions = {index(each, size) for each in array(listed)}
        return t, "floor" in item, read_affine(side, problem.forms[:t]), positions
    count, (t, u, v, share) = len(problem.forms), sized(item, 4, 7)[:4]
    entry = [index(t, count), index(u, count), index(v, count), index(share, WHOLE + 1)]
    if len(item) == 7:
        entry += index(item[4], WHOLE + 1), index(item[5], WHOLE + 1), number(item[6])
    return entry


def read_row(item: Any, count: int) -> tuple[int, int, int, Ratio]:
    node, p, q, offset = sized(item, 4)
    return index(node, count), index(p, WHOLE + 1), index(q, WHOLE + 1), number(offset)


def read_steps(steps: list[Any], problem: Problem) -> Iterator[tuple[str, str, Any]]:
    """Each step as (rule, the name of the fact it introduces, its data), one at a time."""
    count = len(problem.forms)
    for step in steps:
        rule = rule_of(step)
        if rule == "split":
            node, name = fields(step, rule, "name")
            yield rule, text(name), index(node, count)
        elif rule in ("lemma", "branch", "integer_branch"):
            statement, name = fields(step, rule, "name")
            yield rule, text(name), read_affine(statement, problem.forms)
        elif rule == "enclose":
            entries, pairs = map(array, fields(step, rule, "box"))
            box = [(index(sized(pair, 2)[0], count), text(pair[1])) for pair in pairs]
            yield rule, "", (box, [read_entry(entry, problem) for entry in entries])
        elif rule == "place":
            t, c, position, name = fields(step, rule, "low", "position", "name")
            yield rule, text(name), (t, c, index(position, rank_size(problem, t, c)))
        elif rule == "trim":
            t, c, level, rows, name = fields(step, rule, "low", "level", "rows", "name")
            rows = [read_row(row, count) for row in sized(rows, rank_size(problem, t, c))]
            yield rule, text(name), (t, c, read_affine(level, problem.forms), rows)
        else:
            multipliers, divisor = fields(step, "combine", "over")
            expect(type(multipliers) is dict, "multipliers must be an object")
            over, texts = number(divisor), multipliers.items()
            texts = ticking(texts, problem.tick) if over[0] > LONG else texts
            yield "combine", "", ([(name, number(weight)) for name, weight in texts], over)


def read_claim(item: Any, problem: Problem, version: int) -> dict[str, Any]:
    expect(type(item) is dict and text(item.get("kind")) in FIELDS, "unknown kind of claim")
    kind, keys = item["kind"], FIELDS[item["kind"]]
    claim: dict[str, Any] = {"kind": kind}
    for key, entry in zip(keys, fields(item, "kind", *keys)[1:], strict=True):
        if key == "proof":
            claim[key] = list(array(*fields(entry, "steps")))
            needed = max((RULES[rule_of(step)] for step in claim[key]), default=1)
            expect(needed <= version, "a step has a rule that this version lacks")
        elif key == "constraint":
            claim[key] = index(entry, len(problem.constraints))
        elif key in ("value", "better_value"):
            claim[key] = Fraction(*number(entry))
        else:
            expect(len(array(entry)) == len(problem.names), "a vector has the wrong length")
            claim[key] = tuple(Fraction(*number(each)) for each in ticking(entry, problem.tick))
    return claim


# Evaluation


def evaluate(problem: Problem, point: Any, one: int, first: Any = None) -> list[Any]:
    """Each node's value, or with one=0 its slope; arguments compare by `first` before all else.
    To spare long gcds, all are multiplied by the point's common denominator, which is appended."""
    cases = active(problem, first)
    shared = lcm(*{each.denominator for each in point})
    known = {ONE: (one * shared, 1)}
    for node, each in zip(problem.names, point, strict=True):
        known[node] = each.numerator * (shared // each.denominator), 1
    values: list[Any] = []
    for node, (coefficients, scale) in enumerate(problem.forms):
        problem.tick()
        if node in cases:
            known[node] = max(values[argument] for argument in cases[node]).as_integer_ratio()
        elif node in problem.ranks:
            k, arguments = problem.ranks[node]
            pairs = sorted((first[u] if first else 0, values[u]) for u in arguments)
            known[node] = pairs[k - 1][1].as_integer_ratio()
        sums: dict[int, int] = {}  # numerators by denominator
        for unknown, coefficient in coefficients.items():
            above, below = known[unknown]
            sums[below] = sums.get(below, 0) + coefficient * above
        parts = [Fraction(a, b * scale) if b * scale > 1 else a for b, a in sums.items() if a]
        values.append(sum(parts[1:], parts[0]) if parts else 0)
    return [*values, shared]


def active(problem: Problem, values: Any) -> Cases:
    """The arguments that each maximum is equal to; with no values, all of them."""
    if not values:
        return problem.maxima
    return {t: [u for u in us if values[u] == values[t]] for t, us in problem.maxima.items()}


def satisfied(problem: Problem, first: list[Fraction], second: list[Fraction]) -> Iterator[bool]:
    """Whether each constraint holds for the pair (first, second) in lexicographic order.
    An integer needs the first to be whole: that is its value, or its step along a ray."""
    for node, relation in problem.constraints:
        leading = first[node].numerator or second[node].numerator
        if relation == "integer":
            yield first[node] % first[-1] == 0
        else:
            yield leading == 0 if relation == "==" else SIGNS[relation] * leading >= 0


def checked_values(problem: Problem, point: Any, value: Any, broken: int | None = None) -> Any:
    """The values at a point, which must be feasible, or else fail the constraint `broken`."""
    values = evaluate(problem, point, 1)
    holds = list(satisfied(problem, values, values))
    if broken is None:
        require(all(holds), "the point is not feasible")
    else:
        require(not holds[broken], "the named constraint holds at the point")
    is_right = values[problem.objective] == value * values[-1]
    require(is_right, "the value is not the objective at the point")
    return values


# Proofs


def fact_named(facts: dict[str, Fact], name: str) -> Fact:
    require(name in facts, "a fact is unknown, out of scope or not yet proved")
    return facts[name]


def nonnegative(facts: dict[str, Fact], name: str) -> dict[int, int]:
    sign, form, _ = fact_named(facts, name)
    return {unknown: sign * coefficient for unknown, coefficient in form[0].items()}


def least(problem: Problem, parts: Parts, enclosure: Enclosure) -> int:
    """A positive multiple of the constant that the sum substitutes back to; -1 if that fails."""
    floors, ceilings, zeros, box, _ = enclosure
    terms, depths = total(parts, zeros)[0], problem.depths
    # Each round replaces all the deepest unknowns, as none can be in another's floor or ceiling.
    while not (problem.maxima.keys().isdisjoint(terms) and problem.ranks.keys().isdisjoint(terms)):
        depth = max(map(depths.__getitem__, terms))
        kept: dict[int, int] = {}
        parts = [((1, 1), (kept, 1))]
        for unknown, coefficient in terms.items():
            if depths[unknown] < depth:
                kept[unknown] = coefficient
            elif side := (floors if coefficient > 0 else ceilings).get(unknown):
                parts.append(((coefficient, 1), side))
            else:
                return -1
        terms = total(parts, zeros)[0]
    for unknown, row in box:
        if unknown in terms and unknown in row and terms[unknown] * row[unknown] > 0:
            common = gcd(terms[unknown], row[unknown])
            factor, scale = abs(terms[unknown]) // common, abs(row[unknown]) // common
            if scale > 1:
                terms = {each: scale * coefficient for each, coefficient in terms.items()}
            for each in row:
                terms[each] = terms.get(each, 0) - factor * row[each]
    constant = terms.pop(ONE, 0)
    return -1 if any(terms.values()) else constant


def mixture(first: Form, p: int, second: Form, q: int, offset: Ratio) -> Form:
    """(p * first + q * second) / WHOLE + offset."""
    if p * q == offset[0] == 0 and p + q == WHOLE:
        return first if p else second
    return total([((p, WHOLE), first), ((q, WHOLE), second), (offset, UNIT)])


def minus(first: Form, second: Form) -> Parts:
    return [((1, 1), first), ((-1, 1), second)]


def enclosed(problem: Problem, entries: Any, cases: Cases, outer: Enclosure, box: Box) -> Enclosure:
    floors, ceilings, zeros = outer.floors.copy(), outer.ceilings.copy(), outer.zeros.copy()
    inner, forms = Enclosure(floors, ceilings, zeros, box, outer.placed), problem.forms
    for entry in entries:
        problem.tick()
        if type(entry) is tuple:
            enclose_rank(problem, entry, inner)
            continue
        t, u, v, share, *above = entry
        arguments = problem.maxima.get(t, ())
        require(u in arguments and v in arguments, "an enclosure needs a maximum's arguments")
        floors[t] = mixture(forms[u], share, forms[v], WHOLE - share, (0, 1))
        if above:
            ceiling = mixture(forms[u], above[0], forms[v], above[1], above[2])
            for w in cases[t]:
                if forms[w] is not ceiling:  # else it holds with equality
                    room = minus(ceiling, forms[w])
                    require(least(problem, room, inner) >= 0, "a ceiling is not shown to hold")
            ceilings[t] = ceiling
        zeros.discard(t)
        if t in ceilings and not ceilings[t][0] and not floors[t][0]:
            zeros.add(t)
    return inner


def enclose_rank(problem: Problem, entry: Any, enclosure: Enclosure) -> None:
    t, is_floor, side, listed = entry
    k, arguments = problem.ranks[t]
    high, low = enclosure.placed[t, k][1], enclosure.placed[t, k - 1][0]
    is_enough = len(listed | high) > len(arguments) - k if is_floor else len(listed | low) > k - 1
    require(is_enough, "a rank's floor or ceiling rests on too few arguments")
    for u in (problem.forms[arguments[position]] for position in listed):
        problem.tick()
        room = minus(u, side) if is_floor else minus(side, u)
        require(least(problem, room, enclosure) >= 0, "a rank's floor or ceiling is not shown")
    (enclosure.floors if is_floor else enclosure.ceilings)[t] = side


def placed_at(problem: Problem, centre: Any) -> Placed:
    """What is placed at the start of a proof: in a local one, all that is not tied."""
    placed = {}
    for t, (k, arguments) in problem.ranks.items():
        low = {i for i, u in enumerate(arguments) if centre and centre[u] < centre[t]}
        high = {i for i, u in enumerate(arguments) if centre and centre[u] > centre[t]}
        placed[t, k - 1] = placed[t, k] = low, high
    return placed


def placings(problem: Problem, data: Any, placed: Placed) -> Iterator[tuple[Placed, Fact]]:
    """The cases of a `place` that are not left out, high before low, as the stack takes them."""
    t, c, position = data
    arguments, (low, high) = problem.ranks[t][1], placed[t, c]
    gap = total(minus(problem.forms[t], problem.forms[arguments[position]]))
    if position not in low and len(high | {position}) <= len(arguments) - c:
        yield placed | {(t, c): (low, high | {position})}, (-1, gap, False)
    if position not in high and len(low | {position}) <= c:
        yield placed | {(t, c): (low | {position}, high)}, (1, gap, False)


def hinge(problem: Problem, node: int, t: int, u: int) -> Parts:
    """max(t - u, 0), from a maximum whose two arguments differ by t - u."""
    forms, pair = problem.forms, problem.maxima.get(node, [])
    require(len(pair) == 2, "a hinge needs a maximum of two arguments")
    a, b = pair if total(minus(forms[pair[0]], forms[pair[1]]))[0].get(t, 0) > 0 else pair[::-1]
    mismatch = total(minus(forms[a], forms[b]) + minus(forms[u], forms[t]))[0]
    require(not mismatch, "a hinge's arguments do not differ as the rank and its argument do")
    return minus(forms[node], forms[b])


def trimmed(problem: Problem, data: Any, enclosure: Enclosure) -> Form:
    """c * level - sum(caps) - (c * t - sum(hinges)), which a `trim` shows to be at most 0."""
    t, c, level, rows = data
    arguments, (low, high) = problem.ranks[t][1], enclosure.placed[t, c]
    parts = [((c, 1), level), ((-c, 1), problem.forms[t])]
    for position, (u, (node, p, q, offset)) in enumerate(zip(arguments, rows, strict=True)):
        problem.tick()
        cap = total([((p, WHOLE), level), ((-q, WHOLE), problem.forms[u]), (offset, UNIT)])
        if_high, if_low = [((1, 1), cap)], [*minus(cap, level), ((1, 1), problem.forms[u])]
        require(position in low or least(problem, if_high, enclosure) >= 0, "a cap may be negative")
        require(position in high or least(problem, if_low, enclosure) >= 0, "a cap may be too low")
        parts += [*hinge(problem, node, t, u), ((-1, 1), cap)]
    return total(parts)


def check_combination(
    problem: Problem, data: Any, facts: dict[str, Fact], goal: Form, enclosure: Enclosure
) -> None:
    weights, divisor = data
    require(divisor[0] > 0, "the divisor is not positive")
    parts = []
    for name, (above, below) in weights:
        sign, form, is_equality = fact_named(facts, name)
        require(above >= 0 or is_equality, "an inequality has a negative multiplier")
        parts.append(((-sign * above, below), form))
    share = Fraction(divisor[0], divisor[1] * goal[1])  # the goal is multiplied by the divisor
    opposite = [((1, 1), total(parts, (), problem.tick if divisor[0] > LONG else None))]
    rest = [(share.as_integer_ratio(), (goal[0], 1)), *opposite]
    # In the second case the facts contradict each other, so there is no point to speak of.
    closes = least(problem, rest, enclosure) >= 0 or least(problem, opposite, enclosure) > 0
    require(closes, "the combination does not match the goal's coefficients, or is weaker")


def is_whole(problem: Problem, form: Form) -> bool:
    terms, scale = form
    return all(c % scale == 0 and (k in problem.integers or k == ONE) for k, c in terms.items())


def given_facts(problem: Problem, centre: Any) -> dict[str, Fact]:
    facts: dict[str, Fact] = {}
    for position, (node, relation) in enumerate(problem.constraints):
        if relation != "integer":
            facts[f"c{position}"] = SIGNS[relation], problem.forms[node], relation == "=="
        elif centre:  # no other integer is near
            held = total([((1, 1), problem.forms[node]), ((-centre[node] // centre[-1], 1), UNIT)])
            facts[f"c{position}"] = 1, held, True
    for t, arguments in problem.maxima.items():
        problem.tick()
        for u in arguments:
            facts[f"m{t}.{u}"] = 1, total(minus(problem.forms[t], problem.forms[u])), False
    return facts


def check_proof(problem: Problem, steps: list[Any], value: Fraction | None, centre: Any) -> None:
    """Prove that no feasible point beats `value`, or with None that no point is feasible.
    In a local proof, `centre` has the nodes' values at the claim's point. Otherwise it is None."""
    facts, cases = given_facts(problem, centre), active(problem, centre)
    goal: Form = {ONE: -1}, 1
    if value is not None:
        level = (-problem.sense * value).as_integer_ratio(), UNIT
        goal = total([((problem.sense, 1), problem.forms[problem.objective]), level])
        facts["cutoff"] = -1, goal, False  # where this fails, the goal holds anyway
    scope: list[str] = []  # the names of the cases and lemmas now in force, oldest first
    enclosure = Enclosure({}, {}, set(), [], placed_at(problem, centre))
    goals: list[Goal] = [(goal, enclosure, 0, "", None)]
    done = 0
    try:
        for rule, name, data in read_steps(steps, problem):
            problem.tick()
            require(goals, "the proof is already complete")
            goal, enclosure, depth, label, fact = goals.pop()
            while len(scope) > depth:
                del facts[scope.pop()]
            if fact is not None:
                require(label not in facts, "the name of a case or lemma is already in use")
                facts[label] = fact
                scope.append(label)
            same = goal, enclosure, len(scope), name  # the same goal, to be given one more fact
            if rule == "combine":
                check_combination(problem, data, facts, goal, enclosure)
            elif rule == "lemma":
                goals += [(*same, (1, data, False)), (data, enclosure, len(scope), "", None)]
            elif rule == "branch":
                goals += [(*same, (-1, data, False)), (*same, (1, data, False))]
            elif rule == "integer_branch":
                require(is_whole(problem, data), "a form is not shown to take whole values")
                raised = total([((1, 1), data), ((1, 1), UNIT)])
                goals += [(*same, (-1, raised, False)), (*same, (1, data, False))]
            elif rule == "enclose":
                box = [(x, nonnegative(facts, each)) for x, each in data[0]]
                enclosure = enclosed(problem, data[1], cases, enclosure, box)
                goals.append((goal, enclosure, len(scope), "", None))
            elif rule == "place":
                for placed, case in placings(problem, data, enclosure.placed):
                    goals.append((goal, enclosure._replace(placed=placed), len(scope), name, case))
            elif rule == "trim":
                goals.append((*same, (-1, trimmed(problem, data, enclosure), False)))
            else:
                require(data in cases, "only a maximum can be split")
                gaps = [facts[f"m{data}.{u}"][1] for u in reversed(cases[data])]
                goals += [(*same, (-1, gap, False)) for gap in gaps]
            require(len(goals) < len(steps) - done, "a case or lemma is left without a proof")
            done += 1
    except Invalid as error:
        raise type(error)(f"step {done + 1}: {error}") from None
    require(done, "the proof is empty")


# Claims


def check_claim(problem: Problem, claim: dict[str, Any]) -> None:
    kind, point, value = claim["kind"], claim.get("point"), claim.get("value")
    values = [] if point is None else checked_values(problem, point, value, claim.get("constraint"))
    if "proof" in claim:
        check_proof(problem, claim["proof"], value, values if kind == "local_optimum" else None)
    elif kind == "not_global":
        checked_values(problem, claim["better_point"], claim["better_value"])
        require(problem.sense * (claim["better_value"] - value) < 0, "the point is no better")
    elif kind == "not_local":
        slopes = evaluate(problem, claim["direction"], 0, values)
        require(not any(slopes[x] for x in problem.integers), "the direction moves an integer")
        require(all(satisfied(problem, values, slopes)), "the direction leaves the feasible set")
        require(problem.sense * slopes[problem.objective] < 0, "the direction does not improve")
    elif kind == "unbounded":
        slopes = evaluate(problem, claim["ray"], 0)
        offsets = evaluate(problem, point, 1, slopes)
        require(all(satisfied(problem, slopes, offsets)), "the ray leaves the feasible set")
        require(problem.sense * slopes[problem.objective] < 0, "the ray does not improve")


def check(document: Any, tick: Tick = lambda: None) -> tuple[Problem, list[dict[str, Any]]]:
    """`tick` is called at each step, node and enclosure. What it raises ends the check."""
    place = "certificate"
    try:
        block, items = read_header(document)
        expect(array(items), "there are no claims")
        place = "problem"
        problem = read_problem(block, tick)
        version, claims = document["version"], []
        needed = 3 if problem.integers or problem.ranks else 1
        expect(needed <= version, "it has something that this version lacks")
        for position, item in enumerate(items, 1):
            place = f"claim {position}"
            claims.append(read_claim(item, problem, version))
            check_claim(problem, claims[-1])
    except Invalid as error:
        raise type(error)(f"{place}: {error}") from None
    return problem, claims


# Reporting


def show(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(show, value))})"
    if value.denominator != 1:
        return f"{show(value.numerator)}/{show(value.denominator)}"
    if value.numerator.bit_length() <= 1900:  # str() may refuse more
        return str(value)
    half = value.numerator.bit_length() * 3 // 20
    high, low = divmod(abs(value.numerator), 10**half)
    return ("-" if value < 0 else "") + show(high) + show(low).zfill(half)


def formula(form: Form, labels: dict[int, str]) -> str:
    terms: list[str] = []
    for unknown in sorted(form[0], key=lambda each: (each == ONE, each)):
        size = show(Fraction(abs(form[0][unknown]), form[1]))
        sign = (" - " if terms else "-") if form[0][unknown] < 0 else " + " if terms else ""
        term = size if unknown == ONE else f"{size}*{labels[unknown]}".removeprefix("1*")
        terms.append(sign + term)
    return "".join(terms) or "0"


def report(problem: Problem, claims: list[dict[str, Any]]) -> str:
    # Odd names are quoted, so that none can pass for a formula or for a line of this report.
    arguments = problem.maxima | {t: among for t, (_, among) in problem.ranks.items()}
    labels = {node: f"#{node}" for node in arguments}
    for node, name in problem.names.items():
        labels[node] = name if name.isascii() and name.isidentifier() else json.dumps(name)
    shown = {problem.objective, *dict(problem.constraints)}.union(*arguments.values())
    texts = {node: formula(problem.forms[node], labels) for node in shown}
    lines = [f"variables ({', '.join(labels[node] for node in problem.names)})"]
    for t in sorted(arguments):
        listed, rank = ", ".join(texts[each] for each in arguments[t]), problem.ranks.get(t)
        call = f"kth_smallest([{listed}], {rank[0]})" if rank else f"max({listed})"
        lines.append(f"let #{t} = {call}")
    lines.append(f"{'minimize' if problem.sense > 0 else 'maximize'} {texts[problem.objective]}")
    for position, (node, relation) in enumerate(problem.constraints):
        lines.append(f"constraint {position}: {texts[node]} {RELATIONS[relation]}")
    for claim in claims:
        details = [f"{key} {show(claim[key])}" for key in FIELDS[claim["kind"]] if key != "proof"]
        heading = f"valid: {claim['kind']}{GLOSSES.get(claim['kind'], '')}"
        lines.append(", ".join([heading, *details]))
    return "\n".join(lines)


def main(arguments: list[str]) -> int:
    try:
        expect(len(arguments) == 1, "usage: python -I -S checker.py CERTIFICATE")
        content, stated = bytearray(), os.path.getsize(arguments[0])  # a pipe states 0
        with open(arguments[0], "rb") as file:
            while chunk := file.read(2**20):
                content += chunk
                expect(max(stated, len(content)) <= MAX_BYTES, "past the limit of 1 GiB")
        verified = report(*check(load(bytes(content))))
    except Rejected as error:
        print(f"rejected: {error}", file=sys.stderr)
        return 1
    except (Malformed, OSError, MemoryError) as error:
        print(f"malformed: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    print(verified)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
