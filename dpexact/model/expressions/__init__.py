"""Expressions and constraints as Python writes them, and their lowering to a graph."""
