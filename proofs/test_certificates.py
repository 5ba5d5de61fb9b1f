"""The stored certificates: these are proofs, and the checker goes over them again here."""

from fractions import Fraction
from pathlib import Path

import pytest

import dpexact as dp
from proofs.cases import example

STORED = {
    "5.3": ("global_optimum", (0,), 0),
    "5.12": ("global_optimum", (0, 0), -3),
    "5.13": ("global_optimum", (1, 1), 1),
    "5.13-local": ("local_optimum", (3, 3), 12),
    "5.13-not-local": ("not_local", (4, 1), 7),
    "8.1": ("global_optimum", (0,), 0),
    "8.1-local": ("local_optimum", (2,), 1),
    "8.1-not-local": ("not_local", (1,), 1),
    "8.2": ("unbounded", (1,), -1),
    "8.2-local": ("local_optimum", (1,), -1),
    "8.3": ("global_optimum", (Fraction(13, 5), Fraction(1, 5)), 1),
}


@pytest.mark.parametrize("name", STORED)
def test_stored_certificate(name):
    path = Path(__file__).parent / "certificates" / f"example-{name}.json"
    claim = dp.check(path, example(name.partition("-")[0]))[0]
    assert (claim.kind, claim.point, claim.value) == STORED[name]
