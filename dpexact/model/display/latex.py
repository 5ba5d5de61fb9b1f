"""LaTeX for notebooks. Names and sentences are escaped, so text stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from ...rationals import integer_text
from ..graph import Domain, Graph
from ..input.names import split_element
from .printing import Printer, roots_of

_LONGEST = 20_000  # past this a notebook is better served by the plain text
_SYMBOLS = {"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", "<": r"\lt ", ">": r"\gt "}
_SPECIAL = re.compile(r"([\\^~<>{}$&#%_])")
_NUMBER = re.compile(r"(?<![\w./])(-?[0-9]+)/([0-9]+)(?![\w/])")


def escaped(text: str) -> str:
    """Text for math mode. Special characters go outside \\text, where renderers disagree."""
    parts = _SPECIAL.split(text)
    return "".join(
        _SYMBOLS.get(part, "\\" + part) if position % 2 else rf"\text{{{part}}}"
        for position, part in enumerate(parts)
        if part
    )


class _LatexPrinter(Printer):
    relations = {"<=": r"\le", ">=": r"\ge", "==": "="}

    def name(self, name: str) -> str:
        if element := split_element(name):
            stem, index = element
            letter = stem if re.fullmatch("[A-Za-z]", stem) else f"{{{escaped(stem)}}}"
            return f"{letter}_{{[{','.join(map(str, index))}]}}"
        match = re.fullmatch(r"([A-Za-z])([0-9]*)", name)
        if not match:
            return escaped(name)
        return f"{match[1]}_{{{match[2]}}}" if match[2] else match[1]

    def number(self, number: Fraction) -> str:
        above, below = map(integer_text, number.as_integer_ratio())
        return above if below == "1" else rf"\frac{{{above}}}{{{below}}}"

    def product(self, factor: str, text: str) -> str:
        return rf"{factor}\,{text}"

    def call(self, function: str, arguments: list[str]) -> str:
        inside = r",\ ".join(arguments)
        if function == "abs":
            return rf"\left|{inside}\right|"
        return rf"\{function}\left\{{{inside}\right\}}"

    def ranking(self, function: str, arguments: list[str], k: int) -> str:
        inside, name = r",\ ".join(arguments), function.replace("_", r"\,")
        return rf"\operatorname{{{name}}}\left(\left[{inside}\right],\ {k}\right)"

    def group(self, text: str) -> str:
        return rf"\left({text}\right)"

    def domain(self, domain: Domain, names: list[str]) -> str:
        return r",\ ".join(names) + (r" \in \{0, 1\}" if domain == "binary" else r" \in \mathbb{Z}")


def problem_latex(graph: Graph, objective_only: bool = False) -> str | None:
    printer = _LatexPrinter(graph, roots_of(graph))
    sense = "" if objective_only else "maximize" if graph.maximize else "minimize"
    rows = [(sense, printer.node(graph.objective))]
    for position, (label, text) in enumerate(printer.constraints()):
        tag = "" if label is None else rf" \quad {escaped(f'({label})')}"
        rows.append(("" if position else "subject to", text + tag))
    for position, (name, text) in enumerate(printer.definitions):
        rows.append(("" if position else "where", f"{name} = {text}"))
    latex = _aligned(f"{escaped(label)}\\quad & {text}" for label, text in rows)
    return latex if len(latex) <= _LONGEST else None


def prose_latex(sentences: Iterable[str]) -> str:
    """One sentence a line, with its fractions typeset."""
    return _aligned(f"& {_with_fractions(each)}" for each in sentences)


def _with_fractions(sentence: str) -> str:
    parts = _NUMBER.split(sentence)
    typeset = escaped(parts[0])
    for above, below, rest in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        sign = "{-}" if above.startswith("-") else ""
        typeset += rf"{sign}\tfrac{{{above.lstrip('-')}}}{{{below}}}{escaped(rest)}"
    return typeset


def _aligned(rows: Iterable[str]) -> str:
    return "$$\\begin{aligned}" + r" \\ ".join(rows) + "\\end{aligned}$$"
