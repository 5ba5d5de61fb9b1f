"""The .dp text: what each statement means."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

from ....errors import InputError, ParseError
from ....files import plain
from ....model.display.printing import DOMAIN_WORDS, KEYWORDS
from ....model.expressions.classes import Constraint, Variable
from ....model.input.constraint_lists import written_out
from ....model.input.names import element_name, with_names
from ....model.problem import Problem, graph_of, problem_of
from .comparisons import compared, read_at_least, refuse_decimal_comma
from .domains import Declaration, declaration_at
from .formulas import FormulaReader, Value, located
from .slips import bare, check_for_slips, doubt_domain_words
from .statements import SENSES, is_call, statements
from .tokens import OPENERS, RELATIONS, Token, tokenize

_NOT_NUMBERS = {"nan": "NaN", "inf": "infinity", "infinity": "infinity"}


def parse(text: str) -> Problem:
    """The Problem that .dp text states. The text is never evaluated as code.

    It has an objective after `minimize` or `maximize`, and any constraints after `subject to`.
    Formulas use max, min, abs or bars, and exact numbers. Variables are free unless constrained.
    Text that is wrong or ambiguous is a ParseError, with its line and column.

    >>> problem = dp.parse("minimize |x - 1| - 2y subject to y <= x, x <= 2.5")
    >>> problem.variables
    ('x', 'y')
    >>> dp.solve(problem).value
    Fraction(-7, 2)
    """
    if not isinstance(text, str):
        raise InputError(f"expected .dp text, not a value of type {type(text).__name__}")
    reader, seen = _Reader(), list[Token]()
    for statement in statements(tokenize(plain(text))):
        reader.statement(statement)
        seen += [
            token
            for token, following in pairwise(statement)
            if token.kind in ("number", "subject")
            or (token.kind in ("name", "quoted") and following.kind != ":")
        ]
    if reader.declared is None:
        check_for_slips(seen, reader.integers)
    problem = reader.problem()
    doubt_domain_words(reader.unexplained.values())
    return problem


class _Reader:
    def __init__(self) -> None:
        self.declared: list[str] | None = None
        self.values: dict[str, Value] = {}
        self.spellings: dict[str, str] = {}
        self.objective: Value | None = None
        self.maximize = False
        self.constraints: list[Constraint] = []
        self.labels: list[str | None] = []
        self.label: str | None = None
        self.integers: list[Token] = []
        self.in_constraints = False
        # Variables such as `integer` that are listed but never used, or new among the constraints.
        self.unexplained: dict[str, Token] = {}

    def problem(self) -> Problem:
        if self.objective is None:
            raise ParseError('there is no objective: add a line such as "minimize |x - 1|"', 1, 1)
        problem = Problem(self.objective, self.constraints, self.maximize, variables=self.declared)
        return problem_of(with_names(graph_of(problem), self.labels))

    def statement(self, tokens: list[Token]) -> None:
        first, formulas = tokens[0], FormulaReader(tokens, self._lookup, self.values)
        is_constraint = is_call(tokens) and self.objective is not None
        if first.kind == "subject":
            self.in_constraints = True
        elif first.word == "variables":
            self._declare(tokens)
        elif first.word == "let":
            self._define(tokens, formulas)
        elif first.word in SENSES and not is_constraint:
            self._set_objective(tokens, formulas)
        elif self.in_constraints or self._declaration(tokens, 0):
            formulas.position = int(first.kind == ":")
            self._constrain(tokens, formulas)
        else:
            expected = "minimize or maximize" if self.objective is None else '"subject to"'
            raise first.error(f"expected {expected} before {first.shown}")

    def _declare(self, tokens: list[Token]) -> None:
        if self.values or self.declared is not None:
            raise tokens[0].error("the variables line must come first, and only once")
        self.declared = []
        for token in tokens[1 + (tokens[1].kind == ":") :]:
            if token.kind not in (",", "end"):
                self.values[self._new_name(token)] = Variable(token.text)
                self.declared.append(token.text)
                if token.word in DOMAIN_WORDS:
                    self.unexplained[token.text] = token

    def _define(self, tokens: list[Token], formulas: FormulaReader) -> None:
        if tokens[2].kind != "==":
            raise tokens[2].error('expected a definition such as "let gap = |x - y|"')
        formulas.position = 3
        value = formulas.read()
        _expect_end(tokens[formulas.position])
        self.values[self._new_name(tokens[1])] = value

    def _set_objective(self, tokens: list[Token], formulas: FormulaReader) -> None:
        if self.objective is not None:
            raise tokens[0].error("there is already an objective")
        self.maximize = SENSES[tokens[0].word]
        start = 1 + (tokens[1].kind == ":")
        formulas.position = _after_label(tokens, start)
        label = tokens[start] if formulas.position > start else None
        if is_call(tokens) and _has_arguments(tokens):
            raise tokens[0].error(f"expected minimize or maximize before {tokens[0].shown}")
        self.objective = formulas.read()
        following = [token.kind for token in tokens[formulas.position : formulas.position + 2]]
        _expect_end(tokens[formulas.position + (following == [",", "end"])])
        if label is not None:
            if isinstance(self.objective, Fraction):
                raise label.error('this is a constraint: constraints go after "subject to"')
            self.values[self._new_name(label)] = self.objective

    def _constrain(self, tokens: list[Token], formulas: FormulaReader) -> None:
        """Chains of relations, separated by commas. In `x, y >= 0` both names are meant."""
        is_stated = any(token.kind in RELATIONS for token in tokens)
        while self._past_label(tokens, formulas).kind != "end":
            if declaration := self._declaration(tokens, formulas.position):
                formulas.position, is_stated = self._restrict(declaration, tokens), True
                continue
            if formulas.calls(formulas.position, ["at_least"]):
                self.constraints.append(read_at_least(formulas))
                self.labels.append(self.label)
                if (following := tokens[formulas.position]).kind not in (",", "end"):
                    raise following.error(f"unexpected {following.shown} after at_least(...)")
                formulas.position += following.kind == ","
                continue
            lefts, count = [formulas.read()], len(self.constraints)
            while isinstance(lefts[-1], Variable) and _is_listed_name(tokens, formulas.position):
                formulas.position += 1
                lefts.append(formulas.read())
            starts_with_number = isinstance(lefts[0], Fraction)
            while (relation := tokens[formulas.position]).kind in RELATIONS:
                formulas.position += 1
                right = formulas.read()
                self.constraints += [compared(left, relation.kind, right) for left in lefts]
                lefts = [right]
            self.labels += [self.label] * (len(self.constraints) - count)
            refuse_decimal_comma(relation, tokens[formulas.position + 1])
            if len(self.constraints) == count:
                raise relation.error(f"expected <=, >= or =, but found {relation.shown}")
            is_half_open = starts_with_number and isinstance(lefts[0], Variable)
            if is_half_open and _is_listed_name(tokens, formulas.position):
                raise relation.error(
                    "this comma is ambiguous: for a box, give each variable both of its bounds; "
                    "for two constraints, put them on two lines"
                )
            if relation.kind == ",":
                formulas.position += 1
            else:
                _expect_end(relation)
        if is_stated:
            self.label = None

    def _declaration(self, tokens: list[Token], start: int) -> Declaration | None:
        is_factor = isinstance(self.values.get(tokens[start].text), Fraction)
        return None if is_factor else declaration_at(tokens, start)

    def _restrict(self, declaration: Declaration, tokens: list[Token]) -> int:
        """Add its constraints, and give the position of whatever comes next."""
        domain, names, end = declaration
        for number, token in enumerate(names):
            if not isinstance(variable := self._lookup(token), Variable):
                raise token.error(f"only a variable can be {domain}, and {token.shown} is not one")
            label = self.label
            if label is not None and len(names) > 1:
                label = element_name(label, [number])
            for name, part in written_out(label, Constraint(variable, domain)):
                self.constraints.append(part)
                self.labels.append(name)
        self.integers += names
        if tokens[end].kind != ",":
            _expect_end(tokens[end])
        return end + (tokens[end].kind == ",")

    def _past_label(self, tokens: list[Token], formulas: FormulaReader) -> Token:
        """A label names what follows it, up to the next label or the end of that statement."""
        first, second = tokens[formulas.position : formulas.position + 2]
        is_label = first.kind in ("name", "quoted") and second.kind == ":"
        if is_label and not self._declaration(tokens, formulas.position):
            self.label = first.text
            formulas.position += 2
        return tokens[formulas.position]

    def _new_name(self, token: Token) -> str:
        if token.kind not in ("name", "quoted"):
            raise token.error(f"expected a name, but found {token.shown}")
        if token.word in _NOT_NUMBERS:
            raise token.error(f"{_NOT_NUMBERS[token.word]} is not allowed: numbers must be finite")
        if token.word in KEYWORDS:
            raise token.error(f"{token.shown} is a keyword; as a name it needs double quotes")
        if token.text in self.values:
            raise token.error(f"the name {token.shown} is already in use")
        self.spellings.setdefault(bare(token), token.text)
        return token.text

    def _lookup(self, token: Token) -> Value:
        if token.word not in KEYWORDS:
            # x_1 and x1 are one variable, unless both were declared.
            name = token.text if token.text in self.values else self.spellings.get(bare(token))
            if name is not None:
                if self.declared is not None:
                    self.unexplained.pop(name, None)
                return self.values[name]
            if self.declared is not None:
                raise token.error(f"unknown name {token.shown}: it is not on the variables line")
        with located(token):
            self.values[self._new_name(token)] = variable = Variable(token.text)
        if self.in_constraints and token.word in (*DOMAIN_WORDS, "int", "bin"):
            self.unexplained[token.text] = token
        return variable


def _is_listed_name(tokens: list[Token], comma: int) -> bool:
    """Whether a comma stands here, before a name that is alone on its side of a relation."""
    first, second, third = (token.kind for token in tokens[comma : comma + 3])
    return first == "," and second in ("name", "quoted") and third in (",", *RELATIONS)


def _after_label(tokens: list[Token], start: int) -> int:
    """The position after `z =` or `f(x, y) =` before an objective, if there is one."""
    end = start + 1
    if tokens[end].kind == "(":
        while tokens[end + 1].kind in ("name", ","):
            end += 1
        end += 2 if tokens[end + 1].kind == ")" else 0
    is_label = tokens[start].word not in ("", *KEYWORDS) and tokens[end].kind == "=="
    return end + 1 if is_label else start


def _has_arguments(tokens: list[Token]) -> bool:
    """Whether the bracket after the first word holds a comma of its own, as max(a, b) does."""
    depth = 0
    for token in tokens[1:]:
        depth += (token.kind in OPENERS) - (token.kind in OPENERS.values())
        if depth == 0 or (depth == 1 and token.kind == ","):
            return depth == 1
    return False


def _expect_end(token: Token) -> None:
    if token.kind in RELATIONS:
        raise token.error(f'unexpected {token.shown}: constraints go after "subject to"')
    if token.kind == ",":
        raise token.error("unexpected ',': a decimal takes a point, as in 1.5")
    if token.kind != "end":
        raise token.error(f"unexpected {token.shown}")
