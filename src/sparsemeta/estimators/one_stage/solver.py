"""How the mixed models call their searches, so that a test can put another in place."""

from collections.abc import Callable

from sparsemeta.core.arrays import BoolArray, FloatArray

# Takes the tables' four columns and the replicates to skip. Gives rows of tau2, log RR and se.
Solver = Callable[[FloatArray, FloatArray, FloatArray, FloatArray, BoolArray], FloatArray]
