"""Spatial branch and bound: boxes in the variables, bounded without an LP.

The words are the certificate format's. A maximum's *floor* and *ceiling* are a linear
underestimator and overestimator of it over a box. It is *fixed* in a box if it equals one argument
throughout, and otherwise *open*. A *kink* is where two arguments meet.
"""
