"""Problems and points in files: .dp text, JSON, arrays, SymPy, MPS, solutions and SMT-LIB."""
