"""Problems and results as text, LaTeX, tables and frames."""
