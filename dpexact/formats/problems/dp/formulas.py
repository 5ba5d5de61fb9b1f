"""One formula of .dp text, read with an explicit stack so that nesting costs no recursion."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction

from ....errors import InputError, LimitError
from ....limits import MAX_DIGITS, MAX_NESTING
from ....model.display.printing import FUNCTIONS
from ....model.expressions.classes import Expression, as_expression
from ....model.expressions.extremes import maximum, minimum
from ....rationals import parse_number
from ...sources import with_place
from .ranks import USAGES, applied_to_list
from .tokens import OPENERS, Token, too_deep

Value = Fraction | Expression  # constants are folded as they are read

_STARTS_OPERAND = ("number", "name", "quoted", "|", *OPENERS)
_BARS = "; where nested bars are ambiguous, write abs(...)"
_PROSE = {
    "and": "put a comma or a line end between constraints",
    "or": "write a <= 0 or b <= 0 as min(a, b) <= 0",
    "in": 'write an interval as 0 <= x <= 1, and a domain as "integer x" or "binary x"',
    "for": "write each constraint out",
    "st": 'begin a line with it, or write "s.t."',
    "free": "a variable is free unless it is constrained",
    **dict.fromkeys(["integer", "binary"], 'name the variables on a line, as in "integer x y"'),
}
_LIST = "list"
_LARGEST_BITS = 8 * MAX_DIGITS


@dataclass
class _Frame:
    """An open bracket, and the sum that is being read inside it."""

    opener: Token
    closer: str = ""
    function: str = ""
    arguments: list[Value] = field(default_factory=list)
    listed: list[Value] = field(default_factory=list)  # the list that a rank is taken of
    separators: list[int] = field(default_factory=list)  # their positions among the tokens
    total: Value | None = None
    product: Value | None = None
    sign: int = 1  # of the product, within the total
    negate: bool = False  # a minus that waits for its operand
    operator: Token | None = None  # the * or / that waits for its operand
    after_division: bool = False


@contextmanager
def located(token: Token) -> Iterator[None]:
    """Give an error from the model the place of this token."""
    try:
        yield
    except InputError as error:
        raise with_place(error, token.line, token.column) from None


class FormulaReader:
    """Reads from `tokens[position]` up to the first token that cannot go on with the formula."""

    def __init__(
        self, tokens: list[Token], lookup: Callable[[Token], Value], defined: Mapping[str, Value]
    ) -> None:
        self.tokens, self.lookup, self._defined = tokens, lookup, defined
        self.position = 0
        self._frames: list[_Frame] = []

    def read(self) -> Value:
        self._frames = frames = [_Frame(self.tokens[self.position])]
        expects_operand = True
        while True:
            token = self.tokens[self.position]
            if expects_operand:
                expects_operand = not self._operand(token)
            elif token.kind == frames[-1].closer and not self._opens_a_factor(token):
                expects_operand = self._close()
            elif len(frames) == 1 and token.kind not in (*"+-*/", *_STARTS_OPERAND):
                return _finished(frames[0])
            else:
                self._operator(token)
                expects_operand = True

    def calls(self, position: int, functions: Container[str]) -> bool:
        """Whether one of these is called here. After `let median = 2`, median(x) is a product."""
        name, following = self.tokens[position : position + 2]
        is_factor = isinstance(self._defined.get(name.text), Fraction)
        return name.word in functions and following.kind in OPENERS and not is_factor

    def _operand(self, token: Token) -> bool:
        """Take one token where a value is due; whether the value is now complete."""
        frame = self._frames[-1]
        self.position += 1
        if token.kind in ("+", "-"):
            frame.negate ^= token.kind == "-"
        elif token.kind in OPENERS or token.kind == "|":
            self._open(token, "abs" if token.kind == "|" else "")
        elif token.word in FUNCTIONS:
            opener = self.tokens[self.position]
            if opener.kind not in OPENERS:
                raise opener.error(f"expected ( after {token.shown}, but found {opener.shown}")
            self.position += 1
            self._open(opener, token.word[:3])
        elif self.calls(self.position - 1, USAGES):
            opener, first = self.tokens[self.position : self.position + 2]
            self._open(opener, token.word)
            if is_listed := first.kind in ("[", "{"):
                self._open(first, _LIST)
            self.position += 1 + is_listed
        elif self.calls(self.position - 1, ["at_least"]):
            raise token.error("at_least is a constraint, and cannot stand in a formula")
        elif token.kind == "number":
            with located(token):
                value = parse_number(token.text)
            self._take(value)
            return True
        elif token.kind in ("name", "quoted"):
            self._take(self.lookup(token))
            return True
        else:
            raise token.error(f"expected a number, a name or a bracket, but found {token.shown}")
        return False

    def _operator(self, token: Token) -> None:
        frame = self._frames[-1]
        if token.kind in _STARTS_OPERAND:
            self._implicit_product(token)
            return
        self.position += 1
        if token.kind in ("*", "/"):
            frame.operator = token
        elif token.kind in ("+", "-"):
            if token.kind == "+":
                self._refuse_positive_part(token)
            frame.total, frame.sign = _finished(frame), -1 if token.kind == "-" else 1
        elif token.kind in (",", ";") and frame.function and frame.closer != "|":
            frame.separators.append(self.position - 1)
            frame.arguments.append(_finished(frame))
        elif token.kind == "end":
            hint = _BARS if frame.closer == "|" else ""
            raise frame.opener.error(f"this {frame.opener.shown} is never closed{hint}")
        else:
            opened = f"line {frame.opener.line}, column {frame.opener.column}"
            hint = "; a decimal takes a point, as in 1.5" if token.kind == "," else ""
            raise token.error(
                f"expected {frame.closer!r} to close the {frame.opener.shown} at {opened}, "
                f"but found {token.shown}{hint}"
            )

    def _implicit_product(self, token: Token) -> None:
        """2x, 2(x + y), 2|x| and (1/2)x. Anything else needs its *."""
        frame, before = self._frames[-1], self.tokens[self.position - 1]
        is_constant = isinstance(frame.product, Fraction)
        if token.kind in OPENERS and before.kind == "name" and not is_constant:
            raise before.error(
                f"unknown function {before.shown}: there are max, min and abs, "
                f"and the ranks {', '.join(USAGES)}"
            )
        if token.word in _PROSE:
            raise token.error(f"{token.shown} is not understood: {_PROSE[token.word]}")
        if token.kind == "name" and token.text.startswith("_") and not token.spaced:
            raise token.error("a number cannot hold _")
        ahead = [each.kind for each in self.tokens[self.position : self.position + 3]]
        if token.spaced and ahead == ["(", "number", ")"]:
            raise token.error(
                "this is ambiguous: remove an equation's number, or put a * before a factor"
            )
        if token.kind == "number" or not is_constant:
            reason = "" if token.kind == "number" else "; a product of variables is not allowed"
            reason += _BARS if "|" in (before.kind, token.kind) else ""
            raise token.error(f"expected an operator before {token.shown}{reason}")
        if frame.after_division and not token.spaced and not self._divides_numbers():
            raise token.error(f"this is ambiguous: put brackets or a * before {token.shown}")
        frame.operator = token._replace(kind="*")

    def _divides_numbers(self) -> bool:
        """1/2x is (1/2)x, as a paper's stacked fraction comes out when it is pasted."""
        kinds = [token.kind for token in self.tokens[self.position - 3 : self.position]]
        return kinds == ["number", "/", "number"]

    def _refuse_decimal_comma(self, separators: list[int]) -> None:
        """max(x, 1,5) may mean 1.5. Where no comma has a space, as in max(0,2x), all separate."""
        bare = [
            k for k in separators if self.tokens[k].kind == "," and not self.tokens[k + 1].spaced
        ]
        for position in bare if len(bare) < len(separators) else ():
            before, comma, after = self.tokens[position - 1 : position + 2]
            if before.kind == after.kind == "number" and (before.text + after.text).isdigit():
                raise comma.error(
                    f"{before.text},{after.text} is ambiguous: write {before.text}.{after.text} "
                    f"for one number, or {before.text}, {after.text} with a space for two"
                )

    def _refuse_positive_part(self, plus: Token) -> None:
        """A superscript plus comes out of a paper as (x - 1)+ - y, which would read as a sum."""
        before, after = self.tokens[self.position - 2], self.tokens[self.position]
        hugs_bracket = before.kind in OPENERS.values() and not plus.spaced
        if hugs_bracket and after.spaced and after.kind not in _STARTS_OPERAND:
            raise plus.error("this + is ambiguous: for a positive part, write max(..., 0)")

    def _open(self, token: Token, function: str) -> None:
        if len(self._frames) > MAX_NESTING:
            raise too_deep(token)
        self._frames.append(_Frame(token, OPENERS.get(token.kind, "|"), function))

    def _close(self) -> bool:
        """Whether a value is due next."""
        frame = self._frames[-1]
        self.position += 1
        self._refuse_decimal_comma(frame.separators)
        values = [*frame.arguments, _finished(frame)]
        self._frames.pop()
        if frame.function == "abs" and len(values) > 1:
            raise frame.opener.error("abs takes one argument; a decimal takes a point, as in 1.5")
        if frame.function == _LIST:
            return self._after_list(values)
        with located(frame.opener):
            value = _applied(frame.function, values, frame.listed)
        self._take(value)
        return False

    def _after_list(self, listed: list[Value]) -> bool:
        call, token = self._frames[-1], self.tokens[self.position]
        self.position += 1
        if token.kind in (",", ";"):
            call.listed = listed
            return True
        if token.kind != call.closer:
            raise token.error(
                f"unexpected {token.shown} after a list, as in {USAGES[call.function]}"
            )
        self._frames.pop()
        with located(call.opener):
            value = applied_to_list(call.function, listed, [])
        self._take(value)
        return False

    def _opens_a_factor(self, token: Token) -> bool:
        """In |y - 2|x|| the middle bar opens: if it closed, two variables would be multiplied."""
        following = self.tokens[self.position + 1].kind
        follows_number = token.kind == "|" and isinstance(self._frames[-1].product, Fraction)
        return follows_number and following != "|" and following in _STARTS_OPERAND

    def _take(self, value: Value) -> None:
        frame = self._frames[-1]
        if frame.negate:
            value, frame.negate = -value, False
        if frame.operator is not None and frame.product is not None:
            divides = frame.operator.kind == "/"
            with located(frame.operator):
                value = _product(frame.product, value, divides)
            frame.after_division = divides
        frame.product, frame.operator = value, None


def _product(left: Value, right: Value, divides: bool) -> Value:
    if not isinstance(left, Fraction) and not isinstance(right, Fraction):
        kind = "division by a variable" if divides else "a product of variables"
        raise InputError(f"{kind} is not piecewise linear")
    if divides and isinstance(right, Fraction) and not right:
        raise InputError("division by zero")
    return _within_limit(left / right if divides else left * right)


def _within_limit(value: Value) -> Value:
    parts = value.as_integer_ratio() if isinstance(value, Fraction) else ()
    if sum(part.bit_length() for part in parts) > _LARGEST_BITS:
        raise LimitError(f"a number grows past the limit of {MAX_DIGITS:,} digits")
    return value


def _finished(frame: _Frame) -> Value:
    """The frame's sum so far, leaving the frame ready for another."""
    total, product, sign = frame.total, frame.product, frame.sign
    assert product is not None
    frame.total, frame.product, frame.sign, frame.after_division = None, None, 1, False
    if total is None:
        return product
    return total + product if sign > 0 else total - product


def _applied(function: str, values: list[Value], listed: list[Value]) -> Value:
    if not function:
        return values[0]
    if function in USAGES:
        return applied_to_list(function, listed, values)
    # Even of constants these stay nodes, so that a problem reads back as it was written.
    if function == "abs":
        return abs(as_expression(values[0]))
    return maximum(values) if function == "max" else minimum(values)
