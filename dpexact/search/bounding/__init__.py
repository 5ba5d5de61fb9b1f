"""Lemmas that tighten the relaxation: propagated bounds and cuts."""
