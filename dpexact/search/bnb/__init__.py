"""Branch and bound over LP relaxations."""
