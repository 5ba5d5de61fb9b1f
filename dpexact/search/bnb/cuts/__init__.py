"""Cutting planes, each with the lemma that proves it."""
