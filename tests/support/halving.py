"""Switches that make the search branch on linear forms, even on the smallest problems."""

from dpexact.queries import certifying, proving, solving
from dpexact.search import parameters


def without_second_attempts(monkeypatch):
    """A proof that the checker refuses then fails the test, in place of being made again."""
    for module in (solving, certifying, proving):
        monkeypatch.setattr(module, "distrusting", lambda pool, go: go(solving.Means(pool)))


def force_halving(monkeypatch, bits=0):
    """Halve whatever has a variable, until at most `bits` of open maxima are left."""
    without_second_attempts(monkeypatch)
    monkeypatch.setattr(parameters, "halving_may_pay", lambda count, _: count > 0)
    monkeypatch.setattr(parameters, "splitting_may_pay", lambda *_: False)
    monkeypatch.setattr(parameters, "is_ready_to_split", lambda _, left: left <= bits)


def rules_in(result):
    claims = result.certificate._document["claims"]
    steps = (step for claim in claims for step in claim.get("proof", {}).get("steps", ()))
    return {rule for step in steps for rule in ("branch", "enclose", "split") if rule in step}
