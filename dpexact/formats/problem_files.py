"""Moved to formats.problems."""

from .problems import read, write

__all__ = ["read", "write"]
