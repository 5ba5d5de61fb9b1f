"""Branching rules: each gives a disjunction that the LP solution violates."""
