"""What the methods paragraph says of single methods: their priors, and the options they read."""

from collections.abc import Iterator, Sequence

from sparsemeta.core.options import Options
from sparsemeta.estimators import as_run
from sparsemeta.estimators.registry import Method, methods_with
from sparsemeta.support.wording import joined

_SMOOTHINGS = {"berkey": "Berkey's", "knapp-hartung": "Knapp and Hartung's"}


def method_choices(methods: Sequence[Method], options: Options) -> Iterator[str]:
    def those(chosen: Iterator[Method]) -> str:
        return joined(method.name for method in chosen)

    yield from filter(None, (_about(method, options) for method in methods))
    if pooled := [method for method in methods if method in methods_with("pooling")]:
        rule = pooled[0].values(options.parameters)["pooling"]
        pooling = "inverse-variance" if rule == "iv" else "Mantel-Haenszel"
        yield f"Given rho, {those(iter(pooled))} used {pooling} weights."
    if options.variances != "observed" and any(method.uses_correction for method in methods):
        yield (
            f"The trials' variances were smoothed by {_SMOOTHINGS[options.variances]} method, as "
            "in section 2.8.3 of Martin (2020)."
        )
    if names := those(m for m in methods if as_run.differs(m, options.solvers)):
        yield f"For {names} we used the solvers of Martin (2020) as they ran, defects included."
    elif options.solvers == "as-run":
        yield "The choice of as-run solvers changed none of these methods."


def _about(method: Method, options: Options) -> str:
    if method.source:
        return f"{method.name} is the user's own method, from '{method.source.name}'."
    return (
        method.about(options.measure, **method.values(options.parameters)) if method.about else ""
    )
