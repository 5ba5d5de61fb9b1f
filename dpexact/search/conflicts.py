"""Where pickles written by an earlier release look for `Conflict`."""

from ..certificates.conflicts import Conflict

__all__ = ["Conflict"]
