"""A study's description under the ADEMP headings of Morris, White and Crowther (2019)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sparsemeta.core.measures import measure_named
from sparsemeta.core.options import Options
from sparsemeta.estimators.registry import all_methods
from sparsemeta.reporting import latex
from sparsemeta.reporting.figures.labels import Spec, capitalised, column_title, level_name
from sparsemeta.reporting.metric_labels import metric_axis
from sparsemeta.reporting.references import REFERENCES
from sparsemeta.reporting.run_facts import RunFacts, value_text
from sparsemeta.reporting.tables import escape
from sparsemeta.simulation.metric_table import BY_NAME
from sparsemeta.support.wording import counted, joined, level_text

_MORRIS = (
    "Morris, White and Crowther (2019). Using simulation studies to evaluate statistical methods. "
    "Statistics in Medicine 38, 2074-2102."
)
_MEASURE = Options().measure
_MOST_LISTED = 12  # values of a truth


@dataclass(frozen=True)
class DesignAspect:
    heading: str
    paragraphs: Sequence[str]
    items: Sequence[str] = ()


def describe(
    about: Mapping[str, Any],
    scenarios: pd.DataFrame,
    metrics: Sequence[str],
    words: Spec,
    generator: tuple[str, str],
) -> list[DesignAspect]:
    """`about` is the run's record, and `generator` its generator's name and docstring."""
    run, record = RunFacts.of(about), about["run"]
    parts = [
        DesignAspect("Aims", [_aim(record, run, words)]),
        _mechanisms(record, run, len(scenarios), words, *generator),
        _estimands(record, scenarios),
        _methods(record, run, words),
        _measures(metrics, run),
        _failures(about, run, len(scenarios)),
        DesignAspect("Software", [_software(about)]),
    ]
    named = {variant.method for variant in run.variants}
    papers = {method.reference for method in all_methods() if method.name in named}
    cited = [f"{key}. {work}" for key, work in REFERENCES.items() if key in papers]
    return [*parts, DesignAspect("References", [], sorted([*cited, _MORRIS]))]


def as_markdown(parts: Sequence[DesignAspect]) -> str:
    blocks = ["### The study, under the ADEMP headings"]
    for part in parts:
        blocks += [f"#### {part.heading}", *map(escape, part.paragraphs)]
        blocks.append("\n".join(f"- {escape(item)}" for item in part.items))
    return "\n\n".join(filter(None, blocks)) + "\n"


def as_latex(parts: Sequence[DesignAspect]) -> str:
    blocks = []
    for part in parts:
        blocks += [rf"\subsection*{{{part.heading}}}", *map(latex.escape, part.paragraphs)]
        if part.items:
            items = (rf"\item {latex.escape(item)}" for item in part.items)
            blocks.append("\n".join([r"\begin{itemize}", *items, r"\end{itemize}"]))
    return "\n\n".join(blocks) + "\n"


def _aim(record: Mapping[str, Any], run: RunFacts, words: Spec) -> str:
    levels: dict[str, set[str]] = {}
    for grid in record["grids"]:
        for factor, own in grid.items():
            levels.setdefault(factor, set()).update(map(value_text, own))
    varied = [_named(words, factor) for factor, own in levels.items() if len(own) > 1]
    methods = list(dict.fromkeys(variant.method for variant in run.variants))
    verb = "compare" if len(run.variants) > 1 else "evaluate"
    across = f", across the levels of {joined(varied)}" if varied else ""
    return f"To {verb} {joined(methods)} in simulated meta-analyses{across}."


def _mechanisms(
    record: Mapping[str, Any], run: RunFacts, cells: int, words: Spec, name: str, doc: str
) -> DesignAspect:
    grids = record["grids"]
    design = "crosses these levels" if len(grids) == 1 else "joins these grids, each fully crossed"
    batches = f" in {run.batches} batches" if run.batches > 1 else ""
    paragraphs = [
        f"Data were drawn by the generator {name}. {doc}".strip(),
        f"Each cell has {counted(record['replicates'] * run.batches, 'replicate')}{batches}, drawn "
        f"from the seed {record['seed']}, and every method was fitted to the same data. The design "
        f"has {counted(cells, 'cell')}, and {design}:",
    ]
    described = [
        [
            f"{_named(words, factor)}: {', '.join(level_name(words, factor, x) for x in levels)}"
            for factor, levels in grid.items()
        ]
        for grid in grids
    ]
    items = described[0] if len(grids) == 1 else ["; ".join(grid) for grid in described]
    return DesignAspect("Data-generating mechanisms", paragraphs, items)


def _estimands(record: Mapping[str, Any], scenarios: pd.DataFrame) -> DesignAspect:
    names = [record["options"].get("measure", _MEASURE)]
    if "measure" in scenarios:
        names = list(scenarios["measure"].astype(object).fillna(names[0]).unique())
    effects = " or ".join(measure_named(name).effect_words for name in names)
    truths = {
        "true_theta": f"The effect, θ, is the mean {effects} across trials.",
        "true_tau2": "The between-study variance, τ², is that of the trials' true effects.",
        "true_rho": "The intra-class correlation measures the overdispersion of the counts.",
    }
    sentences = [
        f"{text} {_true_values(scenarios[column])}"
        for column, text in truths.items()
        if column in scenarios and scenarios[column].notna().any()
    ]
    return DesignAspect("Estimands", [" ".join(sentences)])


def _true_values(truths: pd.Series) -> str:
    """A generator may draw a truth for each replicate, so these are the cells' means."""
    values = list(dict.fromkeys(f"{value:z.3g}" for value in sorted(truths.dropna())))
    if len(values) > _MOST_LISTED:
        return f"Its true value, averaged within a cell, runs from {values[0]} to {values[-1]}."
    either = " or ".join(filter(None, [", ".join(values[:-1]), values[-1]]))
    return f"Its true value, averaged within a cell, is {either}."


def _methods(record: Mapping[str, Any], run: RunFacts, words: Spec) -> DesignAspect:
    built_in = {method.name: method for method in all_methods()}
    measure = record["grids"][0].get("measure", [record["options"].get("measure", _MEASURE)])[0]
    items = []
    for name in dict.fromkeys(variant.method for variant in run.variants):
        settings = [variant.values for variant in run.variants if variant.method == name]
        text = run.docs.get(name, "") or "A plug-in with no description."
        if name in built_in and name not in run.docs:
            method = built_in[name]
            source = f", after {method.reference}" if method.paper.work else ""
            text = f"{method.title}{source}."
            if method.about:
                values = (method.values({**record["options"], **own}) for own in settings)
                sentences = (method.about(measure, **each) for each in values)
                text = " ".join([text, *dict.fromkeys(sentences)])
        fitted = [
            ", ".join(
                f"{key} = {value_text(value)}" for key, value in own.items() if value is not None
            )
            or "its defaults"
            for own in settings
        ]
        with_values = f" Fitted with {'; '.join(fitted)}." if any(settings) else ""
        items.append(f"{name}: {text.strip()}{with_values}")
    intervals = joined(level_name(words, "interval", kind) for kind in record["intervals"])
    options = {
        **record["options"],
        **{k: joined(map(str, v)) for k, v in record["analyses"].items()},
    }
    stated = [
        f"{key} = {value}" for key, value in options.items() if key not in ("measure", "level")
    ]
    opening = f"Each method gave the {level_text(run.level)} {intervals}"
    opening += f", with the options {'; '.join(stated)}." if stated else "."
    return DesignAspect("Methods", [opening], items)


def _measures(metrics: Sequence[str], run: RunFacts) -> DesignAspect:
    opening = (
        "Each measure is reported for each cell, with its Monte Carlo standard error over the n "
        "replicates that count, following Morris, White and Crowther (2019)."
    )
    if run.compare_with:
        opening += (
            f" Differences from {run.compare_with} are paired: they are taken within each "
            "replicate that counts for both methods."
        )
    items = []
    for name in metrics:
        axis = metric_axis(name, run)
        error = f"Monte Carlo error: {(run.metrics.get(name) or BY_NAME[name]).average.value}."
        title, meaning = capitalised(axis["title"]), axis["meaning"]
        defined = f"{meaning}." if meaning.startswith(title) else f"{title}. {meaning}."
        items.append(" ".join(filter(None, [defined, axis["failure"], error])))
    return DesignAspect("Performance measures", [opening], items)


def _failures(about: Mapping[str, Any], run: RunFacts, cells: int) -> DesignAspect:
    variants = {variant.label: variant for variant in run.variants}
    items = []
    for label, reasons in about["failures"].items():
        name = run.name(variants[label].method, variants[label].values)
        commonest = max(reasons, key=reasons.__getitem__)
        count = counted(sum(reasons.values()), "failed fit")
        items.append(f"{name}: {count}. The commonest reason was: {commonest.rstrip('.')}.")
    total = cells * about["run"]["replicates"] * run.batches
    if not items:
        return DesignAspect("Failures", [f"No fit failed on any of the {total:,} data sets."])
    opening = f"There were {total:,} data sets. None was drawn again because a fit failed."
    return DesignAspect("Failures", [opening], items)


def _software(about: Mapping[str, Any]) -> str:
    packages = joined(f"{name} {version}" for name, version in about["packages"].items())
    commit = f" The code was at commit {about['commit']}." if about.get("commit") else ""
    return (
        f"The study ran on Python {about['python']} ({about['machine']}) with {packages}.{commit}"
    )


def _named(words: Spec, factor: str) -> str:
    """Such as `number of studies (k)`, which can stand in a list."""
    title, _, symbol = column_title(words, factor).partition(", ")
    return f"{title} ({symbol})" if symbol else title
