"""What a file of results says of the run that made it, as figures, tables and pages need it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sparsemeta.core.options import Options
from sparsemeta.estimators.registry import all_methods
from sparsemeta.simulation.metric_table import Metric, users_metric

RESULT_COLUMNS = ("method", "interval", "metric", "value", "mcse", "n")
_LEVEL = Options().level


class ShownMethod(NamedTuple):
    """A method at one setting of its parameters."""

    method: str
    values: Mapping[str, Any]
    label: str = ""  # of its stored results


@dataclass(frozen=True)
class RunFacts:
    variants: Sequence[ShownMethod] = ()
    level: float = _LEVEL
    replicates: int | None = None  # in one batch
    batches: int = 1
    compare_with: str | None = None
    docs: Mapping[str, str] = field(default_factory=dict)  # the docstrings of plug-in methods
    metrics: Mapping[str, Metric] = field(default_factory=dict)  # plug-ins'

    @classmethod
    def of(cls, about: Mapping[str, Any]) -> "RunFacts":
        """From `results.about`. A file that a study derived from others may say nothing."""
        run = about.get("run", {})
        described = run.get("descriptions", {})
        variants = [
            ShownMethod(v["method"], v["parameters"], v["label"]) for v in run.get("variants", [])
        ]
        variants = variants or [ShownMethod(name, {}, name) for name in run.get("methods", [])]
        reference = next((v for v in variants if v.label == run.get("compare_with")), None)
        facts = cls(
            variants=variants,
            level=run.get("options", {}).get("level", _LEVEL),
            replicates=run.get("replicates"),
            batches=run.get("batches", 1),
            docs={name: doc or "" for name, doc in described.get("methods", {}).items()},
            metrics={
                name: users_metric(name, **x) for name, x in described.get("metrics", {}).items()
            },
        )
        if reference is None:
            return facts
        return replace(facts, compare_with=facts.name(reference.method, reference.values))

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys(name for variant in self.variants for name in variant.values))

    def factors(self, columns: Iterable[str]) -> list[str]:
        """Those of a file's columns that tell its scenarios apart."""
        return [name for name in columns if name not in (*RESULT_COLUMNS, *self.parameters)]

    def name(self, method: str, values: Mapping[str, Any], omitting: Collection[str] = ()) -> str:
        """Such as `FB (tau_prior_scale = 0.5)`, with only the parameters that tell it apart."""
        own = [variant.values for variant in self.variants if variant.method == method]
        settings = [
            f"{name} = {value_text(values[name])}"
            for name in self.parameters
            if name not in omitting
            and values.get(name) is not None
            and len({each.get(name) for each in own}) > 1
        ]
        return f"{method} ({', '.join(settings)})" if settings else method

    def names(self, omitting: Collection[str] = ()) -> dict[str, str]:
        """The name of each variant, with its method."""
        return {self.name(method, values, omitting): method for method, values, _ in self.variants}

    def title(self, method: str) -> str:
        """A built-in method's full name, or the first line of a plug-in's docstring."""
        if method in self.docs:
            return self.docs[method].partition("\n")[0].rstrip(".")
        return next((each.title for each in all_methods() if each.name == method), "")


def value_text(value: Any) -> str:
    """A level or a parameter's value, the same whether it was stored as 1 or as 1.0."""
    return f"{value:.12g}" if isinstance(value, float) else str(value)
