"""VNN-LIB 1, which declares each entry as a real constant: X_0, X_1, ... and Y_0, Y_1, ..."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...errors import InputError
from ...rationals import brief
from .assertions import Assertions, Formula
from .syntax import Item, Text

_VARIABLE = re.compile(r"[XY]_(0|[1-9][0-9]{0,8})")
_WITHOUT_EFFECT = ("set-logic", "set-info", "set-option", "check-sat", "get-model", "get-value")


class Property(NamedTuple):
    """How many variables it declares, and what a counterexample must satisfy: all of these."""

    inputs: int
    outputs: int
    assertions: tuple[Formula, ...]


def read_version1(text: Text, commands: Iterable[Item]) -> Property:
    declared: set[str] = set()

    def variable(item: Item) -> str | None:
        if item.text not in declared and _VARIABLE.fullmatch(item.text):
            raise text.error(item, f"{item.text} is not declared")
        return item.text if item.text in declared else None

    assertions, is_over = Assertions(text, variable, ("<=", ">=", "<", ">", "=")), False
    for command in commands:
        word = text.head(command, "a command such as (assert ...)")
        if word == "assert" and is_over:
            raise text.error(command, "an assertion comes after check-sat or exit")
        if word == "assert":
            assertions.add(command)
        elif word in ("declare-const", "declare-fun"):
            declared.add(_new_name(text, command, declared))
        elif word in ("vnnlib-version", "declare-network"):
            raise text.error(command, "this is VNN-LIB 2, in a file that began as version 1")
        elif word not in (*_WITHOUT_EFFECT, "exit"):
            raise text.error(command, f"the command {brief(word)} is not supported")
        is_over = is_over or word in ("check-sat", "exit")
    conjuncts = assertions.conjuncts()
    return Property(_count(declared, "X"), _count(declared, "Y"), conjuncts)


def _new_name(text: Text, command: Item, declared: set[str]) -> str:
    wanted = ["Real"] if command.parts[0].text == "declare-const" else ["(", "Real"]
    rest = command.parts[2:]
    if [each.text for each in rest] != wanted or any(each.parts for each in rest):
        raise text.error(command, "expected a declaration such as (declare-const X_0 Real)")
    name = command.parts[1]
    if not _VARIABLE.fullmatch(name.text):
        reason = f"{brief(name.text)} is neither an input, as X_0, nor an output, as Y_0"
        raise text.error(name, reason)
    if name.text in declared:
        raise text.error(name, f"{name.text} is declared twice")
    return name.text


def _count(declared: set[str], letter: str) -> int:
    count = sum(name.startswith(letter) for name in declared)
    for name in (f"{letter}_{k}" for k in range(count)):
        if name not in declared:
            raise InputError(f"{name} is not declared, though a later one is")
    return count
