"""The jobs that draw a catalogue: one for each figure, which reruns when its own entry changes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sparsemeta.reporting.figures import catalogue
from sparsemeta.reporting.figures.entries import CatalogueError, unknown
from sparsemeta.reporting.figures.labels import Spec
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
    scenarios: list[str]  # that file too, if the figure is annotated

    @property
    def rule(self) -> str:
        return _RULES.get(self.spec["kind"], "overview_figure")


@dataclass(frozen=True)
class Figures:
    """`entries` are those that the run draws unasked; any in `by_stem` can be asked for."""

    entries: list[PlannedFigure] = field(default_factory=list)
    by_stem: dict[str, PlannedFigure] = field(default_factory=dict)

    def __add__(self, other: "Figures") -> "Figures":
        return Figures(self.entries + other.entries, self.by_stem | other.by_stem)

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
    source: Path | Mapping[str, Any],
    directory: str,
    data: Mapping[str, str],
    design: catalogue.Design | None = None,
    groups: Collection[str] | None = None,
) -> Figures:
    """`source` is a catalogue's file, or its content."""
    by_stem = {}
    files = [Path(catalogue.__file__).with_suffix(".schema.yaml")]
    if isinstance(source, Path):
        files.append(source)
    specs = memory.remembered(
        [memory.code(catalogue.__name__), source, design],
        lambda: (catalogue.load(source, design or ()), files),
    )
    for stem, spec in specs.items():
        names = [spec["data"], *(["scenarios"] if spec.get("annotate") else [])]
        for name in names:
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
            scenarios=[data["scenarios"]] if spec.get("annotate") else [],
        )
    chosen = [
        entry
        for entry in by_stem.values()
        if (groups is None or entry.spec.get("group") in groups)
        and (design is None or catalogue.has_cells(entry.spec, design))
    ]
    return Figures(chosen, by_stem)
