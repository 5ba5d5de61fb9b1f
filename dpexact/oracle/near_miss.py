"""Where pickles of earlier releases look for `certify`."""

from ..queries.certifying import certify

__all__ = ["certify"]
