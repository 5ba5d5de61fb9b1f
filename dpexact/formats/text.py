"""Moved to formats.problems.dp."""

from .problems.dp import parse

__all__ = ["parse"]
