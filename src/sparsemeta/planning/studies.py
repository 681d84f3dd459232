"""What a study shows and publishes. The shared rules read these declarations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sparsemeta.planning.figures import Figures
from sparsemeta.planning.simulations import Simulation

_PACKAGE = Path(__file__).parents[1]


@dataclass(frozen=True)
class Study:
    name: str
    folder: str
    title: str = ""  # of index.html; a study without one has no page and no scorecard
    lead: str = ""  # opens the page of a study that replicates no paper, in place of a scorecard
    simulations: Sequence[Simulation] = ()
    results: Sequence[str] = ()  # files of numbers, the first of which the page's explorer shows
    start: Mapping[str, Any] = field(default_factory=dict)  # what the explorer shows first
    figures: Figures = field(default_factory=Figures)  # from a catalogue
    pictures: Mapping[str, str] = field(default_factory=dict)  # other figures, with their captions
    tables: Sequence[str] = ()
    chapters: Mapping[str, Sequence[str]] | None = None  # each heading's patterns of file names
    files: Sequence[str] = ()  # whatever else it builds
    is_replication: bool = True  # `all_studies` builds these

    full_config: str | None = "config/config.yaml"  # the one run that may be published, if any
    config_keys: Sequence[str] = ()  # the top-level keys that decide its numbers, besides its name
    published: Sequence[str] = ()  # the files that are published beside its scorecard
    readme: str | None = None  # a file to publish as README.md
    finish: str | None = None  # module:function(source, staged, snapshot), which may add files
    published_in: str | None = None  # its folder in the snapshot, if that isn't its name

    @property
    def scorecard_data(self) -> list[str]:
        """The file of its scorecard, if it has one."""
        return [f"{self.folder}/scorecard.json"] if self.title and not self.lead else []

    @property
    def scorecard(self) -> list[str]:
        return (
            [f"{self.folder}/replication.md", *self.scorecard_data] if self.scorecard_data else []
        )

    @property
    def outputs(self) -> list[str]:
        page = [f"{self.folder}/index.html"] if self.title else []
        shown = [*self.figures.paths, *self.pictures, *self.tables]
        return [*self.results, *shown, *self.files, *self.scorecard, *page]

    @property
    def exhibits(self) -> list[str]:
        """The tables and figures that its page shows or links to."""
        return [*self.tables, *self.pictures, *self.figures.pngs]

    @property
    def scenarios(self) -> list[str]:
        """The file of the truths behind the results on its page, if there is one."""
        return [run.scenarios for run in self.simulations if run.performance == self.results[0]]

    @property
    def page_settings(self) -> dict[str, Any]:
        captions = {Path(path).stem: text for path, text in self.pictures.items()}
        return {
            "title": self.title,
            "captions": captions | self.figures.captions,
            "chapters": self.chapters,
            "lead": self.lead,
            "first_figure": self.figures.first_of(self.start.get("metric")),
            "words": self.figures.words,
        }

    def settings_in(self, config: Mapping[str, Any]) -> dict[str, Any]:
        """What decides its numbers: every count of `replicates`, and the `design` without them."""
        replicates: list[int] = []

        def without_replicates(part: Any) -> Any:
            if not isinstance(part, Mapping):
                return part
            if "replicates" in part:
                replicates.append(part["replicates"] * part.get("batches", config["batches"]))
            counts = ("replicates", "batches")
            return {k: without_replicates(v) for k, v in part.items() if k not in counts}

        own = {key: config.get(key) for key in ("seed", self.name, *self.config_keys)}
        return {"design": without_replicates(own), "replicates": replicates}

    def as_published(self, full_settings: Mapping[str, Any]) -> dict[str, Any]:
        """What `stages.publish` is told of it."""
        return {
            "name": self.name,
            "settings": full_settings,
            "config": self.full_config,
            "place": self.published_in or self.name,
            "finish": self.finish,
        }

    @property
    def snapshot(self) -> dict[str, str]:
        """Each published file by its name in the snapshot."""
        paths = [*self.scorecard, *self.published]
        names = {Path(path).relative_to(self.folder).as_posix(): path for path in paths}
        return names | ({"README.md": self.readme} if self.readme else {})


def table_files(
    folder: str, stems: Sequence[str], suffixes: Sequence[str] = ("csv", "md")
) -> list[str]:
    return [f"{folder}/tables/{stem}.{suffix}" for stem in stems for suffix in suffixes]


def package_data(*patterns: str) -> list[Path]:
    return sorted(path for pattern in patterns for path in (_PACKAGE / "data").glob(pattern))


def templates(pattern: str) -> list[Path]:
    return sorted((_PACKAGE / "reporting/templates").glob(pattern))
