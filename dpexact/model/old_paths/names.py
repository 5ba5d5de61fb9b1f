"""Where pickles of earlier releases look for the names of a point."""

from dpexact.model.input.names import Directory, UnknownName

__all__ = ["Directory", "UnknownName"]
