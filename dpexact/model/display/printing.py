"""Graphs as formulas: .dp text by default, and other notations by subclassing."""

from __future__ import annotations

import json
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import count, groupby

from ...rationals import exact_text, short_text
from ..graph import Affine, Domain, Graph, Max, Rank, operands, unit
from ..graph.trimmed_sums import LargestSum, SmallestSum, folded
from ..input.names import binary_names, split_element

FUNCTIONS = frozenset({"max", "min", "abs", "maximum", "minimum"})
KEYWORDS = FUNCTIONS | {
    *("minimize", "minimise", "maximize", "maximise", "variables", "let", "subject", "such", "st"),
    *("nan", "inf", "infinity"),
}
DOMAIN_WORDS: dict[str, Domain] = {  # not reserved, but a name that is one is written in quotes
    "integer": "integer",
    "integers": "integer",
    "binary": "binary",
    "binaries": "binary",
}
_RANKINGS = {Rank: "kth_smallest", LargestSum: "sum_largest", SmallestSum: "sum_smallest"}
_LONGEST_INLINE = 40  # a shared part that is no longer than this is simply repeated
_DEEPEST_INLINE = 20
_NAMES_IN_A_LINE = 8
_OUTLINE_LINES, _OUTLINE_WIDTH = 8, 96


def name_text(name: str) -> str:
    """A name as .dp text writes it: in quotes unless it would be read back as it stands."""
    simple = name.isidentifier() and all(c.isalpha() or c in "_0123456789" for c in name)
    simple = simple and unicodedata.is_normalized("NFKC", name)
    is_word = name.lower() in KEYWORDS or name.lower() in DOMAIN_WORDS
    return name if simple and not is_word else json.dumps(name, ensure_ascii=False)


def display_name(name: str) -> str:
    """A name as Python code would write it: w[0] needs quotes only in .dp text, where it is w0."""
    element = split_element(name)
    return name if element and name_text(element[0]) == element[0] else name_text(name)


class Printer:
    """Writes nodes once each. Long shared parts and deep ones get a name in `definitions`."""

    relations = {"<=": "<=", ">=": ">=", "==": "="}

    def __init__(self, graph: Graph, roots: Iterable[int]) -> None:
        self.graph, self._mentions = graph, Counter(roots)
        # Folding reads the whole graph, and one constraint of thousands may be asked for.
        if any(isinstance(graph.nodes[each], Rank) for each in self._under_roots()):
            self.graph = folded(graph)
        self.definitions: list[tuple[str, str]] = []
        self._texts: dict[int, str] = {}
        self._signs: dict[int, int] = {}  # -1 where the text is of the node's negative, a minimum
        self._depths: dict[int, int] = {}
        self._fresh = self._fresh_names()
        shapes = self._shapes()
        for index in sorted(shapes):
            self._write_maximum(index, *shapes[index])

    def name(self, name: str) -> str:
        return name_text(name)

    def number(self, number: Fraction) -> str:
        return exact_text(number)

    def product(self, factor: str, text: str) -> str:
        return f"{factor}*{text}"

    def call(self, function: str, arguments: list[str]) -> str:
        return f"{function}({', '.join(arguments)})"

    def ranking(self, function: str, arguments: list[str], k: int) -> str:
        return f"{function}([{', '.join(arguments)}], {k})"

    def group(self, text: str) -> str:
        return f"({text})"

    def domain(self, domain: Domain, names: list[str]) -> str:
        return f"{domain} {' '.join(names)}"

    def affine(self, form: Affine) -> str:
        terms = [
            (weight * self._signs.get(node, 1), self._atom(node))
            for node, weight in form.terms.items()
        ]
        parts = []
        for weight, text in [*terms, (form.offset, "")] if form.constant else terms:
            size = self.number(abs(weight))
            body = size if not text else text if abs(weight) == 1 else self.product(size, text)
            parts.append(f"{' - ' if weight < 0 else ' + '}{body}")
        joined = "".join(parts) or " + 0"
        return ("-" if joined.startswith(" - ") else "") + joined[3:]

    def node(self, index: int) -> str:
        if index != self.graph.objective or not self.graph.has_written_split:
            return self.affine(self.graph.form(index))
        first, second = self.graph.objective_parts()
        subtracted = self.affine(second)
        if len(second.nodes) > 1 or second.constant or subtracted.startswith("-"):
            subtracted = self.group(subtracted)
        return f"{self.affine(first)} - {subtracted}"

    def constraint(self, position: int) -> str:
        node, relation = self.graph.constraints[position]
        if relation == "integer":
            return self.domain(relation, [self._atom(node)])
        form = self.graph.form(node)
        left = self.affine(form._replace(constant=0))
        right = self.affine(Affine((), (), -form.constant, form.denominator))
        return f"{left} {self.relations[relation]} {right}"

    def constraints(self) -> Iterator[tuple[str | None, str]]:
        """Each line's label and text. Unnamed integers or binaries in a row share their lines."""
        for (name, domain), group in groupby(_with_domains(self.graph), key=lambda each: each[:2]):
            positions = [position for *_, position in group]
            if domain is None:
                yield from ((name, self.constraint(position)) for position in positions)
                continue
            names = [self._atom(self.graph.constraints[position][0]) for position in positions]
            for start in range(0, len(names), _NAMES_IN_A_LINE):
                yield name, self.domain(domain, names[start : start + _NAMES_IN_A_LINE])

    def _atom(self, node: int) -> str:
        variables = self.graph.variables
        return self.name(variables[node]) if node < len(variables) else self._texts[node]

    def _fresh_names(self) -> Iterator[str]:
        taken = {name.replace("_", "") for name in self.graph.variables}
        return (f"t{number}" for number in count(1) if f"t{number}" not in taken)

    def _under_roots(self) -> set[int]:
        reached, stack = set(self._mentions), list(self._mentions)
        while stack:
            for operand in operands(self.graph.nodes[stack.pop()]):
                if operand not in reached:
                    reached.add(operand)
                    stack.append(operand)
        return reached

    def _shapes(self) -> dict[int, tuple[str, list[Affine]]]:
        """How to write each maximum under the roots, counting mentions on the way."""
        shapes: dict[int, tuple[str, list[Affine]]] = {}
        negative: set[int] = set()
        for index in sorted(self._under_roots(), reverse=True):
            node, times = self.graph.nodes[index], self._mentions[index]
            if isinstance(node, Affine):
                for operand, weight in zip(node.nodes, node.weights, strict=True):
                    self._mentions[operand] += times
                    if (weight < 0) != (index in negative):
                        negative.add(operand)
            elif isinstance(node, Max):
                shapes[index] = self._shape(node, index in negative)
                shown = node.arguments[: len(shapes[index][1])]
                self._mentions.update(shown)
                negative.update(shown if shapes[index][0] == "min" else ())
            elif isinstance(node, Rank):
                shapes[index] = _RANKINGS[type(node)], list(map(self.graph.form, node.arguments))
                self._mentions.update(node.arguments)
        return shapes

    def _shape(self, node: Max, negative: bool) -> tuple[str, list[Affine]]:
        forms = [self.graph.form(argument) for argument in node.arguments]
        if len(forms) == 2 and forms[0] == forms[1].negated():
            return "abs", forms[:1]
        # -max(-a, -b) is how a minimum is stored; under f1 - f2 a maximum stays a maximum.
        if negative and all(self._reads_as_negated(form) for form in forms):
            return "min", [form.negated() for form in forms]
        return "max", forms

    def _reads_as_negated(self, form: Affine) -> bool:
        on_maxima = bool(form.nodes) and form.nodes[-1] >= len(self.graph.variables)
        return (form.weights[-1 if on_maxima else 0] if form.nodes else form.constant) < 0

    def _write_maximum(self, index: int, function: str, forms: list[Affine]) -> None:
        node, arguments = self.graph.nodes[index], [self.affine(form) for form in forms]
        if isinstance(node, Rank):
            text = self.ranking(function, arguments, node.k)
        else:
            text = self.call(function, arguments)
        depth = 1 + max((self._depths.get(n, 0) for form in forms for n in form.nodes), default=0)
        if depth > _DEEPEST_INLINE or (self._mentions[index] > 1 and len(text) > _LONGEST_INLINE):
            name = self.name(next(self._fresh))
            self.definitions.append((name, text))
            text, depth = name, 0
        self._texts[index], self._depths[index] = text, depth
        self._signs[index] = -1 if function == "min" else 1


class _DisplayPrinter(Printer):
    """For people, and not to be read back."""

    def name(self, name: str) -> str:
        return display_name(name)


class _BriefPrinter(_DisplayPrinter):
    """For messages, where the long fraction that a float stands for would crowd out the rest."""

    def number(self, number: Fraction) -> str:
        return short_text(number)


def _with_domains(graph: Graph) -> Iterator[tuple[str | None, Domain | None, int]]:
    """Each constraint's name, domain and position. The three that make a binary count as one."""
    names, position = graph.constraint_names, 0
    while position < len(names):
        node, relation = graph.constraints[position]
        domain: Domain | None = None
        if relation == "integer":
            bounds = [(graph.form(n), r) for n, r in graph.constraints[position + 1 : position + 3]]
            is_binary = bounds == [(unit(node), ">="), (unit(node).shifted(-1, 1), "<=")]
            is_binary &= names[position : position + 3] == binary_names(names[position])
            domain = "binary" if is_binary else "integer"
        yield names[position], domain, position
        position += 3 if domain == "binary" else 1


def roots_of(graph: Graph) -> list[int]:
    return [graph.objective, *(node for node, _ in graph.constraints)]


def problem_text(graph: Graph, notation: type[Printer] = Printer) -> str:
    printer = notation(graph, roots_of(graph))
    lines = [f"variables {' '.join(map(printer.name, graph.variables))}"] if graph.variables else []
    lines += [f"let {name} = {text}" for name, text in printer.definitions]
    lines.append(f"{'maximize' if graph.maximize else 'minimize'} {printer.node(graph.objective)}")
    if graph.constraints:
        lines.append("subject to")
        for name, text in printer.constraints():
            label = "" if name is None else f"{printer.name(name)}: "
            lines.append(f"  {label}{text}")
    return "\n".join(lines) + "\n"


def problem_outline(graph: Graph) -> str:
    """The start of each part of a long problem, under its size."""
    maxima = sum(isinstance(node, Max) for node in graph.nodes)
    ranks = sum(isinstance(node, Rank) for node in graph.nodes)
    lines = [
        f"# variables: {len(graph.variables):,}; maxima: {maxima:,}; "
        f"{f'ranks: {ranks:,}; ' if ranks else ''}"
        f"constraints: {len(graph.constraints):,}. This is the start; print() shows it all."
    ]
    for _, part in groupby(
        problem_text(graph, _BriefPrinter).splitlines(), key=lambda line: line[:2]
    ):
        whole = list(part)
        lines += [_cut(line, _OUTLINE_WIDTH) for line in whole[:_OUTLINE_LINES]]
        if len(whole) > _OUTLINE_LINES:
            lines.append(f"  (and {len(whole) - _OUTLINE_LINES:,} more)")
    return "\n".join(lines)


def node_text(graph: Graph, node: int, limit: int | None = None) -> str:
    printer = (_DisplayPrinter if limit is None else _BriefPrinter)(graph, [node])
    return _cut(_with_definitions(printer, printer.node(node)), limit)


def constraint_text(graph: Graph, position: int, limit: int | None = None) -> str:
    """Past `limit` characters its left side is cut short, and the right side is still shown."""
    node, relation = graph.constraints[position]
    printer = (_DisplayPrinter if limit is None else _BriefPrinter)(graph, [node])
    text = printer.constraint(position)
    if limit is None or len(text) <= limit or relation == "integer":
        return _cut(_with_definitions(printer, text), limit)
    left, sign, right = text.rsplit(" ", 2)
    ending = f" {sign} {right}"
    return _cut(left, limit - len(ending)) + ending


def _cut(text: str, limit: int | None) -> str:
    return text if limit is None or len(text) <= limit else f"{text[:limit]} ..."


def _with_definitions(printer: Printer, text: str) -> str:
    named = "; ".join(f"{name} = {definition}" for name, definition in printer.definitions)
    return f"{text} where {named}" if named else text
