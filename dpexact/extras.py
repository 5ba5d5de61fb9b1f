"""Optional dependencies."""

from __future__ import annotations

import importlib

from .errors import MissingDependency


def require(module: str, extra: str) -> None:
    """Raise, with the install command, unless the module can be imported."""
    try:
        importlib.import_module(module)
    except ImportError as error:
        raise MissingDependency(
            f'this needs {module}, from the extra dpexact[{extra}]: run pip install ".[{extra}]" '
            f"in the dpexact checkout, or pip install {module}"
        ) from error
