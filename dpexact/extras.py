"""Optional dependencies."""

from __future__ import annotations

import importlib
from types import ModuleType

from .errors import MissingDependency


def require(module: str, extra: str) -> ModuleType:
    """The module, or an error that gives the command to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingDependency(
            f'this needs {module}, from the extra dpexact[{extra}]: run pip install ".[{extra}]" '
            f"in the dpexact checkout, or pip install {module}"
        ) from error
