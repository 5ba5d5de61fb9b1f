"""The models and results of other libraries, each of which is imported only when it is used."""

from functools import partial
from importlib import import_module

from ..model.input.foreign import enlist

for _library in ("cvxpy", "pulp", "pyomo"):
    enlist(_library, partial(import_module, f".{_library}", __name__))
