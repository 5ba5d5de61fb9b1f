"""Branching, the frontier of open subtrees, and workers."""
