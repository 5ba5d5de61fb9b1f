"""ONNX's operators, in exact arithmetic. Each takes its node, the budget and its operands."""

from . import (
    arithmetic,
    constants,
    convolutions,
    indexing,
    layout,
    ml,
    recurrent,
    reductions,
    resizing,
    selection,
    sequences,
)

OPERATORS = {
    **arithmetic.OPERATORS,
    **constants.OPERATORS,
    **convolutions.OPERATORS,
    **indexing.OPERATORS,
    **layout.OPERATORS,
    **ml.OPERATORS,
    **recurrent.OPERATORS,
    **reductions.OPERATORS,
    **resizing.OPERATORS,
    **selection.OPERATORS,
    **sequences.OPERATORS,
}

# These are not piecewise linear, so they are read only where they do not depend on the input.
OF_CONSTANTS = {*constants.OF_CONSTANTS, *reductions.OF_CONSTANTS}
