"""Drawing a finished run's data again from its run.json. Bad requests raise ValueError."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sparsemeta.core.counts import RateTables
from sparsemeta.core.measures import PARTICIPANTS, PERSON_TIME
from sparsemeta.estimators import registry
from sparsemeta.simulation.encoding import cell_options, checksum, from_sample
from sparsemeta.simulation.formats import CHECKSUM_LENGTH, check_version
from sparsemeta.simulation.grid import Cell, cells, is_level
from sparsemeta.simulation.results import total_replicates
from sparsemeta.simulation.sample import Sample
from sparsemeta.simulation.sampling import draw
from sparsemeta.support.fingerprint import fingerprint, source_of

_NEEDED = {"generator", "grids", "seed", "replicates", "settings", "options", "analyses", "code"}


@dataclass(frozen=True)
class RecordedRun:
    run: Mapping[str, Any]
    packages: Mapping[str, str | None]
    # Earlier releases recorded neither of these.
    counts: Sequence[str]  # for each batch, its cells' checksums
    stored: Mapping[str, Any]  # where the counts and fits are, and their versions

    @classmethod
    def read(cls, path: Path) -> "RecordedRun":
        path = path / "run.json" if path.is_dir() else path
        try:
            record = json.loads(path.read_bytes())
            version, run = int(record["format_version"]), dict(record["run"])
        except (ValueError, KeyError, TypeError):
            version, run = 0, {}
        check_version(version, path)
        if not run.keys() >= _NEEDED:
            raise ValueError(f"{path} is not the run.json of a sparsemeta simulation.")
        generator = str(run["generator"])
        recorded = cls(
            run, record.get("packages", {}), record.get("counts", ()), record.get("stored", {})
        )
        is_ours = generator.startswith("sparsemeta.studies.") and source_of(generator)
        if not (is_ours or recorded.generator_file):
            raise ValueError(f"{path}: this sparsemeta has no generator {generator!r}.")
        return recorded

    @property
    def generator_file(self) -> str | None:
        """The plug-in that must be loaded before `trials` can draw, if any."""
        return self.run.get("plugins", {}).get("generator")

    @property
    def method_files(self) -> list[str]:
        return list(dict.fromkeys(self.run.get("plugins", {}).get("methods", {}).values()))

    def cell(self, choices: Sequence[str]) -> Cell:
        """The one cell that fits choices such as `k=10`. It also holds the analysis's levels."""
        left = cells([{**grid, **self.run["analyses"]} for grid in self.run["grids"]])
        factors = _levels(left)
        for choice in choices:
            factor, equals, level = choice.partition("=")
            if not equals or factor not in factors:
                known = ", ".join(factors)
                raise ValueError(f"{choice}: give FACTOR=LEVEL, where the factors are {known}.")
            matching = [cell for cell in left if is_level(cell.get(factor), level)]
            if not matching:
                possible = ", ".join(_levels(left).get(factor, ["none"]))
                raise ValueError(f"{choice}: the run has no such cell; the levels are {possible}.")
            left = matching
        # Analyses share their data, so they need not be chosen.
        undecided = [
            f"  {factor}={'|'.join(levels)}"
            for factor, levels in _levels(left).items()
            if len(levels) > 1 and factor not in self.run["analyses"]
        ]
        if undecided:
            raise ValueError("\n".join(["Choose one cell, by adding:", *undecided]))
        return left[0]

    def replicates(self, wanted: str) -> range:
        """Positions from 0, for a replicate's number from 1, or for "all"."""
        count = total_replicates(self.run)
        if wanted.lower() == "all":
            return range(count)
        if not (wanted.isdecimal() and 1 <= int(wanted) <= count):
            raise ValueError(f"--replicate {wanted}: give a number from 1 to {count}, or all.")
        return range(int(wanted) - 1, int(wanted))

    def trials(self, cell: Cell, replicates: range) -> list[dict[str, Any]]:
        """Raises ValueError if the counts that are drawn now are not those of the run."""
        size = self.run["replicates"]
        design = {f: level for f, level in cell.items() if f not in self.run["analyses"]}
        rows = []
        # A batch's replicates share one stream, so one of them comes only by drawing them all.
        for batch in range(replicates[0] // size, replicates[-1] // size + 1):
            tables = self._drawn(design, batch + 1).tables
            has_time = isinstance(tables, RateTables)
            names = (PERSON_TIME if has_time else PARTICIPANTS).columns
            counts = np.stack(tables.columns, axis=-1)
            for replicate in (r for r in replicates if r // size == batch):
                own = counts[replicate % size][tables.present[replicate % size]]
                for number, trial in enumerate(own.tolist(), start=1):
                    row: dict[str, Any] = (
                        {"replicate": replicate + 1} if len(replicates) > 1 else {}
                    )
                    row["study"] = f"Trial {number}"
                    whole = [int(value) if value.is_integer() else value for value in trial]
                    rows.append(row | dict(zip(names, whole, strict=True)))
        return rows

    def _drawn(self, design: Cell, batch: int) -> Sample:
        run = self.run
        sample = draw(
            run["generator"], design, run["seed"], run["replicates"], run["settings"], batch
        )
        if not isinstance(sample, Sample):
            raise ValueError("This study's data are not 2x2 tables, so `fit` could not read them.")
        if self.counts:
            start = CHECKSUM_LENGTH * cells(run["grids"]).index(design)
            then = self.counts[batch - 1][start : start + CHECKSUM_LENGTH]
            if not checksum(from_sample(sample, [design])).startswith(then):
                raise ValueError(
                    "The counts that the generator draws now are not the run's. Its code, a file "
                    "that it reads or NumPy has changed, or it takes random numbers from elsewhere "
                    "than `rng`. Restore what the run used, or run the study again."
                )
        return sample

    def fit_options(self, cell: Cell) -> dict[str, Any]:
        """The options of the cell's fits, where they are not the defaults."""
        analysis = {option: cell[option] for option in self.run["analyses"]}
        used = cell_options(cell, self.run["options"], analysis).keywords()
        usual = registry.default_keywords()
        return {option: value for option, value in used.items() if value != usual.get(option)}

    def differences(self, plugin_version: str | None = None) -> list[str]:
        """What has changed since the run that could change its random numbers."""
        found = []
        code = plugin_version or fingerprint(self.run["generator"], ignoring=[registry.__name__])
        if code != self.run["code"].get("generator"):
            found.append("the generator's code, or Python's version, has changed since the run")
        if (then := self.packages.get("numpy")) != np.__version__:
            found.append(f"the run used NumPy {then} and this is {np.__version__}")
        return found


def _levels(among: Sequence[Cell]) -> dict[str, list[str]]:
    factors = dict.fromkeys(factor for cell in among for factor in cell)
    return {f: list(dict.fromkeys(str(cell.get(f)) for cell in among)) for f in factors}
