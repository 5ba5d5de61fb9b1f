"""What callers hand in: containers, matrices, points, names and other libraries' objects."""
