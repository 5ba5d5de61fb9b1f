"""Spatial branch and bound: boxes in the variables, bounded without an LP."""
