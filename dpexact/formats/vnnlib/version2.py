"""VNN-LIB 2 for one network, by its standard (github.com/VNNLIB/VNNLIB-Standard).

A query gives its version, declares the network's tensors, and then asserts on entries: X[0,2].
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from ...errors import InputError
from ...model.input.names import element_name
from ...rationals import brief
from .assertions import Assertions, Formula
from .syntax import Item, Text

_TYPES = ("real", "float16", "bfloat16", "float32", "float64")
_NAME = r"[A-Za-z][A-Za-z0-9_]*"
_WHOLE = r"\s*[0-9]{1,18}\s*"
_INDEXED = re.compile(rf"({_NAME})(?:\s*\[({_WHOLE}(?:,{_WHOLE})*|\s*)\])?")
_EXAMPLES = {
    "declare-input": "X real [1,5]",
    "declare-hidden": 'H real [1,5] "its ONNX name"',
    "declare-output": "Y real [1,5]",
}


class Declaration(NamedTuple):
    """`tensor` is a hidden one's name in ONNX. An initialized input keeps its stored value."""

    name: str
    type: str
    shape: tuple[int, ...]
    tensor: str | None = None
    is_initialized: bool = False

    def entries(self) -> Iterator[str]:
        """Their names, in row-major order."""
        for index in product(*map(range, self.shape)):
            yield element_name(self.name, index) if index else self.name


class Query(NamedTuple):
    """The network's tensors, and what a counterexample must satisfy: all of the assertions."""

    inputs: tuple[Declaration, ...]
    hidden: tuple[Declaration, ...]
    outputs: tuple[Declaration, ...]
    assertions: tuple[Formula, ...]


def read_version2(text: Text, commands: Iterable[Item]) -> Query:
    declared: dict[str, Declaration] = {}
    groups: dict[str, list[Declaration]] = {word: [] for word in _EXAMPLES}
    relations = "<=", ">=", "<", ">", "==", "=", "!="
    assertions = Assertions(text, lambda item: _entry(text, item, declared), relations)
    for position, command in enumerate(commands):
        word = text.head(command, "a command such as (assert ...)")
        if not position:
            _check_version(text, command)
        elif word == "declare-network" and declared:
            raise text.error(command, "it declares a second network, and only one is read")
        elif word == "declare-network":
            _read_network(text, command, declared, groups)
        elif word == "assert" and declared:
            assertions.add(command)
        else:
            wanted = "assert" if declared else "declare-network"
            raise text.error(command, f"expected {wanted}, but found {brief(word)}")
    if not declared:
        raise InputError("it declares no network")
    inputs, hidden, outputs = map(tuple, groups.values())
    return Query(inputs, hidden, outputs, assertions.conjuncts())


def _check_version(text: Text, command: Item) -> None:
    if command.parts[0].text != "vnnlib-version":
        raise text.error(command, "a VNN-LIB 2 file must begin with (vnnlib-version <2.0>)")
    (version,) = text.arguments(command, 1, True)
    if not re.fullmatch(r"<2\.[0-9]+>", version.text):
        raise text.error(version, f"expected a version such as <2.0>, not {brief(version.text)}")


def _read_network(
    text: Text,
    command: Item,
    declared: dict[str, Declaration],
    groups: dict[str, list[Declaration]],
) -> None:
    name, *items = text.arguments(command, 1)
    if name.parts:
        raise text.error(name, "expected the network's name")
    for item in items:
        word = text.head(item, "a declaration such as (declare-input X real [1,5])")
        if word in ("equal-to", "isomorphic-to"):
            raise text.error(item, f"{word} speaks of a second network, and only one is read")
        if word not in groups:
            raise text.error(item, f"expected {', '.join(groups)}, but found {brief(word)}")
        declaration = _declaration(text, item, word)
        if declaration.name in declared:
            raise text.error(item, f"{declaration.name} is declared twice")
        declared[declaration.name] = declaration
        groups[word].append(declaration)
    if not groups["declare-input"] or not groups["declare-output"]:
        raise text.error(command, "a network needs a declare-input and a declare-output")


def _declaration(text: Text, item: Item, word: str) -> Declaration:
    words = [each.text for each in item.parts[1:]]
    name, typed, *rest = words if len(words) >= 2 else ["", ""]
    match, tensor = _INDEXED.fullmatch(typed), None
    if word == "declare-hidden":
        fits = len(rest) == 1 and re.fullmatch(r'"[^"]*"', rest[0]) is not None
        tensor = rest[0][1:-1].replace("\\\\", "\\") if fits else None
    else:
        fits = not rest or (word, rest) == ("declare-input", ["initialized"])
    if not fits or not re.fullmatch(_NAME, name) or match is None or match[2] is None:
        raise text.error(item, f"expected a declaration such as ({word} {_EXAMPLES[word]})")
    if (kind := match[1].lower()) not in _TYPES:
        reason = f"the type {brief(match[1])} is not read: only {', '.join(_TYPES)} are"
        raise text.error(item.parts[2], reason)
    return Declaration(name, kind, _numbers(match[2]), tensor, rest == ["initialized"])


def _entry(text: Text, item: Item, declared: dict[str, Declaration]) -> str | None:
    if not item.text[0].isalpha():
        return None
    if (match := _INDEXED.fullmatch(item.text)) is None:
        raise text.error(item, f"expected an entry such as X[0,2], but found {brief(item.text)}")
    if (name := match[1]) not in declared:
        raise text.error(item, f"{brief(name)} is not declared")
    index, shape = _numbers(match[2] or ""), declared[name].shape
    if not _is_within(index, shape):
        reason = f"{brief(item.text)} is no entry of {name}, whose shape is {list(shape)}"
        raise text.error(item, reason)
    return element_name(name, index) if index else name


def _is_within(index: Sequence[int], shape: Sequence[int]) -> bool:
    return len(index) == len(shape) and all(k < n for k, n in zip(index, shape, strict=True))


def _numbers(listed: str) -> tuple[int, ...]:
    return tuple(map(int, listed.split(","))) if listed.strip() else ()
