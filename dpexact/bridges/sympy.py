"""SymPy, both ways. Only expression trees are walked: no string is ever handed to SymPy."""

from __future__ import annotations

from collections.abc import Iterable, Set
from functools import reduce
from operator import mul
from typing import Any

from ..errors import InputError, warn
from ..model.expressions.classes import Constraint, Expression, Variable, as_expression
from ..model.expressions.extremes import maximum, minimum
from ..model.expressions.integers import integer
from ..model.expressions.lowering import lower, natural_key
from ..model.graph import Affine, Graph, Input, Max, Relation
from ..model.graph.rank_reduction import without_ranks
from ..model.input.containers import is_collection
from ..model.problem import Problem, graph_of
from ..rationals import Floats, brief, check_floats, rational
from .common import bottom_up


def from_sympy(
    expr: Any,
    constraints: Any = (),
    maximize: bool = False,
    *,
    variables: Iterable[Any] | None = None,
    floats: Floats = "exact",
) -> Problem:
    """The Problem with a SymPy expression as its objective, from Max, Min, Abs, sums and multiples.

    `constraints` holds relations with <=, >= or Eq, and Contains(n, Integers). `variables` gives
    the symbols' order, and `maximize` and `floats` are as in `Problem`. A symbol's assumptions are
    not constraints, but SymPy simplifies by them, so a symbol that is assumed to have a sign or to
    be an integer is refused.

    >>> import sympy, dpexact as dp
    >>> x = sympy.Symbol("x", real=True)
    >>> dp.solve(dp.from_sympy(abs(x - 1), [x >= 3]))
    (x = 3) is a global minimum, with value 2.
    """
    import sympy

    check_floats(floats)
    convert = _Converter(sympy, floats)
    objective = convert(expr)
    listed = list(constraints) if is_collection(constraints) else [constraints]
    relations: list[Constraint] = []
    for item in listed if constraints is not None else ():
        for each in item.args if isinstance(item, sympy.And) else [item]:
            relations += _constraints(each, convert, len(relations) + 1)
    names = None if variables is None else [_name(each, sympy) for each in variables]
    if names and isinstance(variables, Set):  # such as free_symbols, whose order varies by run
        names = sorted(names, key=natural_key)
    return Problem(objective, relations, maximize, variables=names, floats=floats)


def _name(variable: Any, sympy: Any) -> Any:
    if isinstance(variable, sympy.Symbol):
        _check_assumptions(variable, sympy)
    return getattr(variable, "name", variable)


def _check_assumptions(symbol: Any, sympy: Any) -> None:
    """Only what holds of every rational is harmless, since an optimum can always be rational."""
    if symbol.assumptions0.items() - sympy.Symbol("q", rational=True).assumptions0.items():
        raise InputError(
            f"the symbol {symbol.name} is assumed to have a sign or to be an integer, or otherwise "
            "restricted, but variables here are free reals: use real=True, and state a sign as a "
            "constraint, and integrality as Contains(n, Integers)"
        )


def _constraints(item: Any, convert: _Converter, number: int) -> list[Constraint]:
    sympy = convert.sympy
    if item is sympy.false:
        warn(
            f"constraint {number} arrived as SymPy's false, so the problem is infeasible. SymPy "
            "makes false of Eq(matrix, 0), and of a relation that an assumption rules out: if that "
            "was not meant, state each entry's equation, in symbols with real=True"
        )
    if item is sympy.true or item is sympy.false:
        return [Constraint(as_expression(int(item is sympy.false)), "<=")]
    if isinstance(item, sympy.Contains) and item.args[1] is sympy.Integers:
        return [integer(convert(item.args[0]))]
    if isinstance(item, sympy.StrictLessThan | sympy.StrictGreaterThan):
        raise InputError(f"a strict inequality is not allowed: {brief(item)}; use <= or >=")
    if not isinstance(item, sympy.LessThan | sympy.GreaterThan | sympy.Equality):
        raise InputError(f"{brief(item)} is not a constraint: use <=, >=, or sympy.Eq for ==")
    relation: Relation = item.rel_op
    are_matrices = all(isinstance(side, sympy.MatrixBase) for side in item.args)
    if are_matrices and item.lhs.shape != item.rhs.shape:
        raise InputError(f"the sides of {brief(item)} differ in shape")
    pairs = zip(item.lhs, item.rhs, strict=True) if are_matrices else [item.args]
    return [Constraint(convert(left) - convert(right), relation) for left, right in pairs]


class _Converter:
    def __init__(self, sympy: Any, floats: Floats) -> None:
        self.sympy, self.floats = sympy, floats
        self.symbols: dict[str, Any] = {}
        self.done: dict[int, tuple[Any, Expression]] = {}  # holding the node keeps its id valid

    def __call__(self, root: Any) -> Expression:
        if isinstance(root, str):
            raise InputError("text is never handed to SymPy, which would run it: use dp.parse")
        if not isinstance(root, self.sympy.Basic):
            return as_expression(rational(root, self.floats))
        for node, below in bottom_up([root], self._arguments, self.done):
            self.done[id(node)] = node, self._node(node, [self.done[id(e)][1] for e in below])
        return self.done[id(root)][1]

    def _arguments(self, node: Any) -> Any:
        if isinstance(node, self.sympy.Piecewise):
            raise InputError("Piecewise may have jumps and is not read: use Max, Min and Abs")
        return node.args

    def _node(self, node: Any, parts: list[Expression]) -> Expression:
        sympy = self.sympy
        if isinstance(node, sympy.Symbol):
            return self._variable(node)
        if isinstance(node, sympy.Rational | sympy.Float):
            return as_expression(rational(node, self.floats))
        if isinstance(node, sympy.Add):
            return sum(parts[1:], parts[0])
        if isinstance(node, sympy.Mul):
            product: Expression = reduce(mul, parts)
            return product
        if isinstance(node, sympy.Max | sympy.Min):
            return maximum(parts) if isinstance(node, sympy.Max) else minimum(parts)
        if isinstance(node, sympy.Abs):
            return abs(parts[0])
        if isinstance(node, sympy.Pow) and node.exp == -1:
            return 1 / parts[0]
        if node is sympy.nan:
            raise InputError("NaN is not allowed: numbers must be finite")
        cause = "a power or product of variables" if node.is_Pow else type(node).__name__
        cause = "a number that is not rational" if node.is_number else cause
        raise InputError(f"{brief(node)} is not piecewise linear over the rationals: it is {cause}")

    def _variable(self, symbol: Any) -> Variable:
        if self.symbols.setdefault(symbol.name, symbol) != symbol:
            raise InputError(f"two different symbols are both named {brief(symbol.name)}")
        _check_assumptions(symbol, self.sympy)
        return Variable(symbol.name)


def to_sympy(model: Problem | Expression) -> Any:
    """An Expression as a SymPy expression in real symbols, with Max and Abs left unevaluated.

    For a Problem it gives the objective and a list of the constraints. The sense is not among
    them: that is `problem.maximize`.
    """
    import sympy

    graph = without_ranks(lower(model) if isinstance(model, Expression) else graph_of(model))
    built = _sympy_nodes(sympy, graph)
    if isinstance(model, Expression):
        return built[graph.objective]
    relations = {"<=": sympy.Le, ">=": sympy.Ge, "==": sympy.Eq}
    constraints = [
        sympy.Contains(built[node], sympy.Integers, evaluate=False)
        if sign == "integer"
        else relations[sign](built[node], 0, evaluate=False)
        for node, sign in graph.constraints
    ]
    return built[graph.objective], constraints


def _sympy_nodes(sympy: Any, graph: Graph) -> list[Any]:
    # Unevaluated, because SymPy's own simplification of Max is quadratic and recursive.
    built: list[Any] = []
    for node in graph.nodes:
        if isinstance(node, Input):
            built.append(sympy.Symbol(node.name, real=True))
        elif isinstance(node, Max):
            forms = [graph.form(each) for each in node.arguments]
            if len(forms) == 2 and forms[0] == forms[1].negated():
                built.append(sympy.Abs(built[node.arguments[0]], evaluate=False))
            else:
                built.append(sympy.Max(*(built[each] for each in node.arguments), evaluate=False))
        else:
            assert isinstance(node, Affine)
            terms = [
                sympy.Rational(w, node.denominator) * built[index]
                for index, w in zip(*node[:2], strict=True)
            ]
            built.append(sympy.Add(*terms, sympy.Rational(node.constant, node.denominator)))
    return built
