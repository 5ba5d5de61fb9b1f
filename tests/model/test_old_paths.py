"""Pickles name a class or function by the module that held it in their release."""

import pickle

import pytest

RELEASED = {
    "answers": "Binding Duals NamedPoint",
    "arrays.classes": "ConstraintArray ExpressionArray _unpickled",
    "arrays.making": "array matrix vector",
    "coefficients": "Coefficients",
    "curves": "piecewise",
    "expression": "Constraint Expression NamedConstraint Variable rebuild "
    "maximum minimum variable variables",
    "flat": "FlatForm Piece flatten",
    "graph": "Affine Graph Input Max",
    "lifting": "rebuild",
    "names": "Directory UnknownName",
    "problem": "Problem problem_of",
    "syntax": "Readings",
}


@pytest.mark.parametrize("module", RELEASED)
def test_what_a_release_could_pickle_is_found(module):
    for name in RELEASED[module].split():
        assert pickle.loads(f"cdpexact.model.{module}\n{name}\n.".encode()).__name__ == name
