"""Meta-analysis of rare events.

>>> import sparsemeta
>>> result = sparsemeta.fit("rosiglitazone_mi", method="PMRM")

Names are imported on first use, so that the command and the workflow start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sparsemeta.analysis.advice.api import Advice as Advice
    from sparsemeta.analysis.advice.api import advise as advise
    from sparsemeta.analysis.api import fit as fit
    from sparsemeta.analysis.api import load_case as load_case
    from sparsemeta.analysis.bivariate.api import BivariateResult as BivariateResult
    from sparsemeta.analysis.bivariate.api import bivariate as bivariate
    from sparsemeta.analysis.result import Result as Result
    from sparsemeta.core.errors import InputError as InputError
    from sparsemeta.plugins.contract import check as check
    from sparsemeta.plugins.loading import generator as generator
    from sparsemeta.plugins.loading import method as method
    from sparsemeta.plugins.loading import metric as metric
    from sparsemeta.simulation.single_fits import load_fits as load_fits

_EXPORTS = {
    "Advice": "analysis.advice.api",
    "BivariateResult": "analysis.bivariate.api",
    "InputError": "core.errors",
    "Result": "analysis.result",
    "advise": "analysis.advice.api",
    "bivariate": "analysis.bivariate.api",
    "check": "plugins.contract",
    "fit": "analysis.api",
    "generator": "plugins.loading",
    "load_case": "analysis.api",
    "load_fits": "simulation.single_fits",
    "method": "plugins.loading",
    "metric": "plugins.loading",
}

__all__ = [*_EXPORTS]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import distributions

        # A source tree that is only on the path has no metadata.
        return next((found.version for found in distributions(name=__name__)), "0+source")
    if name in _EXPORTS:
        return getattr(import_module(f"{__name__}.{_EXPORTS[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
