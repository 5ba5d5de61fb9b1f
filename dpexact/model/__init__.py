"""Expressions, problems and their flat form f1 - f2."""
