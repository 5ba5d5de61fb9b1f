"""Convex functions and their polytopes of pieces, held as written and never as a list."""
