"""Expressions, problems and their flat form f1 - f2."""

import os
from types import ModuleType

from .expressions.classes import Expression

# A pickle names each class by its module. Modules that have moved since a release are still found
# under their old names, in a folder that nothing else imports from.
__path__.append(os.path.join(__path__[0], "old_paths"))


def _load_arrays() -> ModuleType:
    from . import arrays

    return arrays


Expression._arrays = staticmethod(_load_arrays)
