"""Ways to find good points."""
