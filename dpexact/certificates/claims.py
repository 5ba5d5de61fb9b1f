"""What a certificate asserts, as values, as JSON and in words."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..checker import FIELDS
from ..model.display.printing import constraint_text
from ..model.display.tables import MOST_IN_A_SENTENCE, named_point_text
from ..model.graph import Graph, Point
from ..model.input.names import constraint_title
from ..rationals import decimal_text, exact_text, readable

Step = dict[str, Any]

_IN_FULL = " That point is in better_point."


@dataclass(frozen=True, repr=False, kw_only=True)
class Claim:
    """One statement about a problem, as `dp.check` returns it. Unused fields are None.

    `kind` is one of:

    - "feasible", "local_optimum", "global_optimum": of `point`, where the objective is `value`
    - "not_feasible": `point` violates the constraint at the position `constraint`
    - "not_local": the objective improves at once from `point` along `direction`
    - "not_global": `better_point` is feasible, and its `better_value` beats `value`
    - "bound": no feasible point is better than `value`
    - "unbounded": the objective improves without limit from `point` along `ray`
    - "infeasible": no point satisfies the constraints
    """

    kind: str
    point: Point | None = None
    value: Fraction | None = None
    better_point: Point | None = None
    better_value: Fraction | None = None
    direction: Point | None = None
    ray: Point | None = None
    constraint: int | None = None

    def __repr__(self) -> str:
        # Not the default, since Fraction's own repr fails on very long numbers.
        fields = {key: entry for key, entry in claim_block(self).items() if key != "kind"}
        texts = (f"({', '.join(e)})" if isinstance(e, list) else e for e in fields.values())
        return f"Claim({', '.join([self.kind, *map('{}={}'.format, fields, texts)])})"


def json_value(value: Any) -> Any:
    """Fractions as strings and points as lists; anything else as it is."""
    if isinstance(value, tuple):
        return [json_value(each) for each in value]
    if isinstance(value, dict):
        return {key: json_value(each) for key, each in value.items()}
    return exact_text(value) if isinstance(value, Fraction) else value


def claim_block(claim: Claim, steps: list[Step] | None = None) -> dict[str, Any]:
    keys = [key for key in FIELDS[claim.kind] if key != "proof"]
    block = {"kind": claim.kind, **{key: json_value(getattr(claim, key)) for key in keys}}
    return block if steps is None else {**block, "proof": {"steps": steps}}


def sentence(claim: Claim, graph: Graph, subject: str | None = None) -> str:
    """The claim in words. `subject` stands for its point, where that is shown apart."""

    def point_text(point: Point | None) -> str:
        return "" if point is None else named_point_text(graph.variables, point)

    optimum = "maximum" if graph.maximize else "minimum"
    point = subject or point_text(claim.point)
    value = readable(claim.value or 0)
    match claim.kind:
        case "global_optimum":
            return f"{point} is a global {optimum}, with value {value}."
        case "local_optimum":
            return f"{point} is a local {optimum}, with value {value}."
        case "feasible":
            return f"{point} is feasible, with value {value}."
        case "bound":
            return (
                f"No feasible point has a value {'above' if graph.maximize else 'below'} {value}."
            )
        case "infeasible":
            return "The problem is infeasible: no point satisfies all the constraints."
        case "not_global":
            return f"{point} is not a global {optimum}: {_improvement(claim, graph)}"
        case "not_local":
            return (
                f"{point} is not a local {optimum}: its value, {value}, improves in the "
                f"direction {point_text(claim.direction)}."
            )
        case "unbounded":
            return (
                f"The problem is unbounded: from {point}, the objective improves without limit "
                f"along the ray {point_text(claim.ray)}."
            )
    position = claim.constraint or 0
    text = constraint_text(graph, position, limit=200)
    return f"{point} is not feasible: it violates {constraint_title(graph, position)}, {text}."


def _improvement(claim: Claim, graph: Graph) -> str:
    """The better point and its value, in words.

    If the two values round alike, their difference is given. Of a long point, only the coordinates
    that change are.
    """
    point, better = claim.point or (), claim.better_point or ()
    value, better_value = claim.value or Fraction(0), claim.better_value or Fraction(0)
    worth = f"value {readable(better_value)}"
    if decimal_text(value, 6) == decimal_text(better_value, 6):
        worth += f", which is better by {decimal_text(abs(value - better_value), 3)}"
    if len(better) <= MOST_IN_A_SENTENCE:
        text = named_point_text(graph.variables, better)
        is_rounded = "= ~" in text
        return f"{text} has {worth}.{_IN_FULL if is_rounded else ''}"
    moved = [k for k, coordinate in enumerate(better) if coordinate != point[k]]
    changes = named_point_text([graph.variables[k] for k in moved], tuple(better[k] for k in moved))
    return f"changing it to {changes} gives {worth}.{_IN_FULL}"
