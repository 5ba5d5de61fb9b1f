"""Moved to bridges.sympy."""

from importlib import import_module

_moved = import_module("dpexact.bridges.sympy")
from_sympy, to_sympy = _moved.from_sympy, _moved.to_sympy
