"""Judging floating-point answers, and handing problems to floating-point solvers."""
