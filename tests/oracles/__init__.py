"""Plain versions of the compiled estimators, in NumPy and SciPy, which the tests hold them to."""
