"""The jobs that draw a catalogue: one for each figure, which reruns when its own entry changes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sparsemeta.reporting.figures import catalogue
from sparsemeta.reporting.figures.entries import CatalogueError, unknown
from sparsemeta.reporting.figures.labels import Spec, listed
from sparsemeta.reporting.metric_labels import REJECTION
from sparsemeta.support import memory

_RULES = {"panels": "figure", "zipper": "zipper_figure"}


@dataclass(frozen=True)
class PlannedFigure:
    stem: str
    png: str
    pdf: str
    title: str
    caption: str
    chapter: str
    spec: Spec
    results: str  # the file that it is drawn from
    scenarios: list[str]  # that file too, if the figure is annotated or needs the truth

    @property
    def rule(self) -> str:
        return _RULES.get(self.spec["kind"], "overview_figure")


@dataclass(frozen=True)
class Figures:
    """`entries` are those that the run draws unasked; any in `by_stem` can be asked for."""

    entries: list[PlannedFigure] = field(default_factory=list)
    by_stem: dict[str, PlannedFigure] = field(default_factory=dict)
    words: Spec = field(default_factory=dict)  # the catalogue's labels and metrics

    def __add__(self, other: "Figures") -> "Figures":
        return Figures(self.entries + other.entries, self.by_stem | other.by_stem, self.words)

    def first_of(self, metric: str | None) -> str | None:
        """The stem of the first figure of a metric, or else of the first figure."""
        of_metric = [e for e in self.entries if metric in listed(e.spec["where"].get("metric"))]
        return next((entry.stem for entry in [*of_metric, *self.entries]), None)

    @property
    def pngs(self) -> list[str]:
        return [entry.png for entry in self.entries]

    @property
    def paths(self) -> list[str]:
        return [path for entry in self.entries for path in (entry.png, entry.pdf)]

    @property
    def captions(self) -> dict[str, str]:
        return {entry.stem: f"{entry.title}. {entry.caption}".strip() for entry in self.entries}

    @property
    def chapters(self) -> dict[str, list[str]]:
        chapters: dict[str, list[str]] = {}
        for entry in self.entries:
            chapters.setdefault(entry.chapter, []).append(f"{entry.stem}.png")
        return chapters


def plan(
    path: Path,
    directory: str,
    data: Mapping[str, str],
    design: catalogue.Design | None = None,
    groups: Collection[str] | None = None,
) -> Figures:
    """The figures of a catalogue's file."""

    def loaded() -> dict[str, Any]:
        content = catalogue.read(path)
        specs = catalogue.entries(content, str(path), design or ())
        return {"specs": specs, "words": catalogue.words(content)}

    question = [memory.code(catalogue.__name__), path, design]
    found = memory.remembered(question, lambda: (loaded(), [path, catalogue.SCHEMA, __file__]))
    return planned(found, str(path), directory, data, design, groups)


def planned(
    loaded: Mapping[str, Any],
    source: str,
    directory: str,
    data: Mapping[str, str],
    design: catalogue.Design | None = None,
    groups: Collection[str] | None = None,
) -> Figures:
    """`loaded` has a catalogue's `specs` and `words`, and `data` the files that it may name."""
    by_stem = {}
    for stem, spec in loaded["specs"].items():
        needs_truths = REJECTION in listed(spec["where"].get("metric")) and "scenarios" in data
        needs_scenarios = needs_truths or spec.get("annotate")
        for name in [spec["data"], "scenarios"] if needs_scenarios else [spec["data"]]:
            if name not in data:
                problem = unknown("data", name, data)
                raise CatalogueError(f"{source}: figures > {spec['number']}: {problem}")
        by_stem[stem] = PlannedFigure(
            stem,
            png=f"{directory}/{stem}.png",
            pdf=f"{directory}/{stem}.pdf",
            title=spec["heading"],
            caption=spec["caption"],
            chapter=spec.get("chapter", "Figures"),
            spec=spec,
            results=data[spec["data"]],
            scenarios=[data["scenarios"]] if needs_scenarios else [],
        )
    chosen = [
        entry
        for entry in by_stem.values()
        if (groups is None or entry.spec.get("group") in groups)
        and (design is None or catalogue.has_cells(entry.spec, design))
    ]
    return Figures(chosen, by_stem, loaded["words"])
