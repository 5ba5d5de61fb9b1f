"""HiGHS as a guide, and the ways from its floats to exact proofs."""
