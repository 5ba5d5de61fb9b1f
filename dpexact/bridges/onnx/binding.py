"""Which entry of a network each variable of a property stands for, and any doubt about that."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...errors import InputError
from ...formats.sources import Doubts
from ...formats.vnnlib import Comparison, Declaration, Junction, Property, Query
from ...model.expressions.classes import Expression, Variable, as_expression
from ...model.input.containers import object_array
from ...rationals import brief
from ...search.clock import Clock
from .nodes import Budget, Cut, DeclaredShape, Program, Tensor, one_sample, shape_text
from .running import run


class Entries(NamedTuple):
    """The names of the inputs, and every other variable as an expression in them.

    `outputs` has, for each output of the program, its shape and the names of its entries.
    """

    inputs: tuple[str, ...]
    computed: Mapping[str, Expression]
    outputs: Sequence[tuple[tuple[int, ...], Sequence[str]]]


def bind(
    program: Program, stated: Property | Query, clock: Clock | None, doubts: Doubts
) -> Entries:
    """Run the network on the property's input variables, and name what it computes."""
    if isinstance(stated, Property):
        return _by_number(program, stated, clock, doubts)
    return _by_declaration(program, stated, clock, doubts)


def _by_number(program: Program, stated: Property, clock: Clock | None, doubts: Doubts) -> Entries:
    shape, *others = map(one_sample, program.inputs.values())
    if others or program.outputs[1:] or shape is None:
        raise InputError(
            "a VNN-LIB 1 property needs one input of a fixed size and one output, but the network "
            f"is {program.signature}: declare them in VNN-LIB 2"
        )
    inputs = tuple(f"X_{k}" for k in range(math.prod(shape)))
    (result,) = run(program, [object_array(map(Variable, inputs), shape)], clock)
    if stated.inputs != len(inputs) or stated.outputs > result.size:
        raise InputError(
            f"it declares {stated.inputs:,} inputs and {stated.outputs:,} outputs, but the network "
            f"has {len(inputs):,} and {result.size:,}"
        )
    if stated.outputs < result.size:
        reason = f"it declares only {stated.outputs:,} of the network's {result.size:,} outputs"
        doubts.add("outputs", None, reason)
    computed = {f"Y_{k}": as_expression(each) for k, each in enumerate(result.flat)}
    return Entries(inputs, computed, [(result.shape, list(computed))])


def _by_declaration(program: Program, query: Query, clock: Clock | None, doubts: Doubts) -> Entries:
    """Inputs and outputs go by their order, and hidden tensors by their names in ONNX."""
    if len(query.outputs) != len(program.outputs):
        raise _miscounted("outputs", query.outputs, len(program.outputs))
    free: dict[str, Tensor] = {}
    named = list(zip(query.outputs, program.outputs, strict=True))
    for declared, name in _paired_inputs(program, query.inputs):
        stored_type = dict(program.listed).get(name, declared.type)
        if declared.type not in ("real", stored_type):
            reason = f"it declares {declared.name} as {declared.type}, but it is {stored_type}"
            doubts.add("type", None, reason)
        if declared.is_initialized and name in program.inputs:
            raise InputError(f"{declared.name} is initialized, but {brief(name)} stores no value")
        if declared.is_initialized:
            if name in program.constants:
                named.append((declared, name))
            elif _is_asserted_on(query, declared):
                raise InputError(f"it asserts on {declared.name}, a stored value that is not used")
            continue
        stored = program.constants[name].shape if name in program.constants else declared.shape
        shape = _fitted(declared, name, program.inputs.get(name, stored), doubts)
        Budget().compute(shape)
        free[name] = object_array(map(Variable, declared.entries()), shape)
    known = {*program.inputs, *program.constants, *(node.output for node in program.nodes)}
    for declared in query.hidden:
        if declared.tensor not in known:
            raise InputError(f"the outputs depend on no tensor named {brief(declared.tensor)}")
        named.append((declared, declared.tensor))
    inputs = {name: each.shape for name, each in free.items()}
    widened = replace(program, inputs=inputs, outputs=tuple(name for _, name in named))
    computed: dict[str, Expression] = {}
    layouts = []
    for (declared, name), result in zip(
        named, run(widened, list(free.values()), clock), strict=True
    ):
        _fitted(declared, name, result.shape, doubts)
        layouts.append((result.shape, names := list(declared.entries())))
        computed.update(zip(names, map(as_expression, result.flat), strict=True))
    variables = tuple(each.name for tensor in free.values() for each in tensor.flat)
    return Entries(variables, computed, layouts[: len(query.outputs)])


def _paired_inputs(
    program: Program, declarations: Sequence[Declaration]
) -> list[tuple[Declaration, str]]:
    """The standard lists inputs with stored values too. Older files make one of every weight."""
    for names in (list(program.inputs), [name for name, _ in program.listed]):
        if len(names) == len(declarations):
            return list(zip(declarations, names, strict=True))
    raise _miscounted("inputs", declarations, len(program.inputs))


def _is_asserted_on(query: Query, declared: Declaration) -> bool:
    comparisons = Junction("and", query.assertions).comparisons()
    return any(name.partition("[")[0] == declared.name for c in comparisons for name in c.terms)


def _miscounted(kind: str, declarations: Sequence[Declaration], count: int) -> InputError:
    return InputError(f"it declares {len(declarations)} {kind}, but the network has {count}")


def _fitted(
    declared: Declaration, name: str, wanted: DeclaredShape, doubts: Doubts
) -> tuple[int, ...]:
    """The network's shape, with the declaration's numbers for any open lengths."""
    rank = max(len(declared.shape), len(wanted))
    ours, theirs = ((1,) * (rank - len(each)) + each for each in (declared.shape, wanted))
    reason = (
        f"it declares {declared.name} with the shape {shape_text(declared.shape)}, but "
        f"{brief(name)} has {shape_text(wanted)}"
    )
    if any(length not in (None, given) for given, length in zip(ours, theirs, strict=True)):
        raise InputError(reason)
    if len(declared.shape) != len(wanted):
        doubts.add("shape", None, f"{reason}. They are read as the same")
    return tuple(length or 0 for length in ours[rank - len(wanted) :])


def doubt_about(
    cut: Cut, shape: tuple[int, ...], names: Sequence[str], comparisons: Sequence[Comparison]
) -> str | None:
    """Why a verdict about the tensor need not be one about the network's own output."""
    entries = set(names)
    used = [each for each in comparisons if not entries.isdisjoint(each.terms)]
    if not used or cut.keeps == "values":
        return None
    size = math.prod(shape)
    is_one_line = all(-len(shape) <= k < len(shape) and shape[k] == size for k in cut.axes)
    if cut.keeps == "nothing" or not is_one_line:
        reason = "what follows it need not keep the order of its entries"
    elif all(_is_order(each, entries) for each in used):
        return None
    else:
        reason = "what follows it keeps only the order of its entries, and the property asks more"
    return (
        f"the verdict is about the tensor {brief(cut.tensor)}, and may not carry over to the "
        f"network's output: {reason}"
    )


def _is_order(comparison: Comparison, entries: set[str]) -> bool:
    terms = comparison.terms
    is_pair = len(terms) == 2 and entries.issuperset(terms)
    return is_pair and not sum(terms.values()) and not comparison.bound
