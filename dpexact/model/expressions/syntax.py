"""What an expression is made of, with no operators: all that lowering needs to know of it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from ..graph import Domain, Relation

if TYPE_CHECKING:
    from ..input.coefficients import Coefficients


class Term:
    __slots__ = ()

    def _children(self) -> Sequence[Term]:
        return ()


class VariableTerm(Term):
    __slots__ = ("_array", "name")
    name: str
    _array: tuple[str, tuple[int, ...]]  # set for an element: its array's name and shape


class ConstantTerm(Term):
    """A number. A float stays one until a Problem says how floats are to be read."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value


class SumTerm(Term):
    __slots__ = ("terms",)

    def __init__(self, terms: tuple[tuple[Fraction | int, Term], ...]) -> None:
        self.terms = terms

    def _children(self) -> Sequence[Term]:
        return [term for _, term in self.terms]


class Readings(NamedTuple):
    """A factor that was worked out from floats, under each way of reading them."""

    exact: Fraction
    decimal: Fraction


class ProductTerm(Term):
    """`operand` times, or divided by, the number `factor`, which is kept as a constant's is."""

    __slots__ = ("divide", "factor", "operand")

    def __init__(self, operand: Term, factor: Any, divide: bool) -> None:
        self.operand, self.factor, self.divide = operand, factor, divide

    def _children(self) -> Sequence[Term]:
        return (self.operand,)


class MaximumTerm(Term):
    __slots__ = ("arguments",)

    def __init__(self, arguments: tuple[Term, ...]) -> None:
        self.arguments = arguments

    def _children(self) -> Sequence[Term]:
        return self.arguments


class RankTerm(Term):
    __slots__ = ("arguments", "k")

    def __init__(self, k: int, arguments: tuple[Term, ...]) -> None:
        self.k, self.arguments = k, arguments

    def _children(self) -> Sequence[Term]:
        return self.arguments


class MatrixProduct(Term):
    """A matrix times a vector of terms. Its rows share it, so the vector is walked once."""

    __slots__ = ("matrix", "vector")

    def __init__(self, matrix: Coefficients, vector: tuple[Term, ...]) -> None:
        self.matrix, self.vector = matrix, vector

    def _children(self) -> Sequence[Term]:
        return self.vector


class RowTerm(Term):
    __slots__ = ("product", "row")

    def __init__(self, product: MatrixProduct, row: int) -> None:
        self.product, self.row = product, row

    def _children(self) -> Sequence[Term]:
        return (self.product,)


class Comparison:
    """`expression relation 0`, or a variable and its domain."""

    __slots__ = ("expression", "relation")
    expression: Term
    relation: Relation | Domain


def dependency_order(
    roots: Sequence[Term], is_opened: Callable[[Term], bool] | None = None
) -> list[Term]:
    """Each term under the roots once, after all that it is built from, with no recursion."""
    order: list[Term] = []
    seen: set[int] = set()
    path: list[Term] = []
    waiting = [iter(roots)]
    while True:
        for term in waiting[-1]:
            if id(term) not in seen:
                seen.add(id(term))
                if (is_opened is None or is_opened(term)) and (below := term._children()):
                    path.append(term)
                    waiting.append(iter(below))
                    break
                order.append(term)
        else:
            if not path:
                return order
            order.append(path.pop())
            waiting.pop()


Tape = list[tuple[str, Any, list[int]]]


def tape(root: Term) -> Tape:
    """A flat list for pickling, whose default would recurse once for each level of nesting."""
    order = dependency_order([root])
    position = {id(each): index for index, each in enumerate(order)}
    return [(*_label(each), [position[id(child)] for child in each._children()]) for each in order]


def _label(term: Term) -> tuple[str, Any]:
    if isinstance(term, VariableTerm):
        return "variable", term.name
    if isinstance(term, ConstantTerm):
        return "constant", term.value
    if isinstance(term, ProductTerm):
        return "product", (term.factor, term.divide)
    if isinstance(term, SumTerm):
        return "sum", [weight for weight, _ in term.terms]
    if isinstance(term, MatrixProduct):
        return "matrix", term.matrix
    if isinstance(term, RowTerm):
        return "row", term.row
    if isinstance(term, RankTerm):
        return "rank", term.k
    return "maximum", None
