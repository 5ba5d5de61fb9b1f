"""Propagators: each gives lemmas or a bound that hold in one node."""
