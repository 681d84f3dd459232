"""The solvers as Martin (2020, Appendix D.1) ran them, defects included. Loads no NumPy."""

from dataclasses import replace

from sparsemeta.estimators.registry import METHODS, Method

LOCATIONS = {method.name: method.as_run.location for method in METHODS if method.as_run}

NOTE = "as-run solver, with known defects"
WARNING = (
    "The as-run solvers reproduce known defects of the code of Martin (2020), such as setting "
    "MM's negative log risk ratios to 0. They are for replicating that thesis, not for a real "
    "review."
)


def differs(method: Method, solvers: str) -> bool:
    """Whether this choice of solvers replaces the method's usual one."""
    return solvers == "as-run" and method.as_run is not None


def with_solver(method: Method, solvers: str) -> Method:
    """The method, with the location and the cost of the solver that this choice gives it."""
    if method.as_run and differs(method, solvers):
        return replace(method, location=method.as_run.location, cost=method.as_run.cost)
    return method
