"""Presolvers: each proves facts that hold everywhere, before the first branching."""
