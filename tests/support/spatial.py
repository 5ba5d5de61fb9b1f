"""Switches that make the search branch on linear forms, even on the smallest problems."""

from dpexact.search import parameters


def force_spatial(monkeypatch, bits=0):
    """Bisect whatever has a variable, until at most `bits` of open maxima are left."""
    monkeypatch.setattr(parameters, "spatial_may_pay", lambda count, _: count > 0)
    monkeypatch.setattr(parameters, "lps_may_pay", lambda *_: False)
    monkeypatch.setattr(parameters, "is_ready_to_split", lambda _, left: left <= bits)


def rules_in(result):
    claims = result.certificate._document["claims"]
    steps = (step for claim in claims for step in claim.get("proof", {}).get("steps", ()))
    rules = "branch", "enclose", "split", "integer_branch"
    return {rule for step in steps for rule in rules if rule in step}
