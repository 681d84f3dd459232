"""What the methods paragraph says of single methods: their priors, and the options they read."""

from collections.abc import Iterable, Iterator, Sequence

from sparsemeta.analysis.other_priors import RIB, PriorChoice
from sparsemeta.analysis.report.citations import Citations
from sparsemeta.core.options import Options
from sparsemeta.estimators import as_run
from sparsemeta.estimators.registry import Method, methods_with
from sparsemeta.support.wording import joined

_SMOOTHINGS = {"berkey": "Berkey's", "knapp-hartung": "Knapp and Hartung's"}


def method_choices(methods: Sequence[Method], options: Options, cite: Citations) -> Iterator[str]:
    yield from filter(None, (_about(method, options) for method in methods))
    if RIB in methods and (source := PriorChoice.of(options.parameters).source):
        cite.add(source)
    if RIB in methods and (threshold := RIB.values(options.parameters)["threshold"]):
        yield f"For RIB we also give the posterior probability of a ratio over {threshold:g}."
    if pooled := [method for method in methods if method in methods_with("pooling")]:
        rule = pooled[0].values(options.parameters)["pooling"]
        pooling = "inverse-variance" if rule == "iv" else "Mantel-Haenszel"
        yield f"Given rho, {_names(pooled)} used {pooling} weights."
    if options.variances != "observed" and any(method.uses_correction for method in methods):
        yield (
            f"The trials' variances were smoothed by {_SMOOTHINGS[options.variances]} method, as "
            f"in section 2.8.3 of {cite.named('Martin (2020)')}."
        )
    if names := _names(m for m in methods if as_run.differs(m, options.solvers)):
        thesis = cite.named("Martin (2020)")
        yield f"For {names} we used the solvers of {thesis} as they ran, defects included."
    elif options.solvers == "as-run":
        yield "The choice of as-run solvers changed none of these methods."


def _names(methods: Iterable[Method]) -> str:
    return joined(method.name for method in methods)


def _about(method: Method, options: Options) -> str:
    if method.source:
        return f"{method.name} is the user's own method, from '{method.source.name}'."
    if not method.about:
        return ""
    return method.about(options.measure, **method.values(options.parameters))
