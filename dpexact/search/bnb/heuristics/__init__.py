"""Primal heuristics: ways to good points."""
