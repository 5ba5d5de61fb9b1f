"""The models and results of other libraries, each of which is imported only when it is used."""
