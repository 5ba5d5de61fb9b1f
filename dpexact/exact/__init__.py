"""Exact linear programming and geometry."""
