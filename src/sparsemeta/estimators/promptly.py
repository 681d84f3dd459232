"""When a fit of a user's own trials does without the compiler.

Loading compiled code takes about a second, and compiling it can take twenty. So fits run
uncompiled until they would have cost the process a few seconds in all, and compiled from then on.
The work is counted and not timed, so that a command gives the same digits on every run.
"""

from contextlib import suppress

from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators import as_run
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import Method
from sparsemeta.numerics.compiled import uncompiled

ALLOWANCE = 4e6  # microseconds
_OVERHEAD = 25  # of a data set, in trials

_spent = 0.0


def fit_promptly(method: Method, batch: Batch) -> Fit:
    """`fit_batch`, without the wait for a compiler while the work is small."""
    global _spent
    cost = as_run.with_solver(method, batch.options.solvers).cost
    if cost and cost.uncompiled:
        _spent += cost.uncompiled * batch.tables.replicates * (batch.tables.k + _OVERHEAD)
        if _spent <= ALLOWANCE:
            # Python raises where machine code carries on with NaN, and on sums too vast for arrays.
            with suppress(ArithmeticError, ValueError), uncompiled():
                return fit_batch(method, batch)
    return fit_batch(method, batch)
