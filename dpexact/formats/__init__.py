"""Problems, solutions and claims in files."""
