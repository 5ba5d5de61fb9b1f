"""Certificates written by hand: true ones, and one-change forgeries with the verdict each earns."""

from . import integers, maxima, ranks
from .maxima import TENT, best
from .writing import DONE, bounded, certificate, combine, enclose, lemma

__all__ = ["DONE", "TENT", "best", "bounded", "certificate", "combine", "enclose", "lemma"]


def _gathered(group):
    pairs = [pair for part in (maxima, integers, ranks) for pair in getattr(part, group).items()]
    assert len(dict(pairs)) == len(pairs), "two certificates have one name"
    return dict(pairs)


TRUE, REJECTED, MALFORMED = map(_gathered, ["TRUE", "REJECTED", "MALFORMED"])
