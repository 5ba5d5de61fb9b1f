"""What users ask, each from the problem to a checked result."""
