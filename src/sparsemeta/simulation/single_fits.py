"""Every stored fit of a run as tidy rows, a cell and a method at a time."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from sparsemeta.core.batch import Batch
from sparsemeta.core.errors import InputError
from sparsemeta.core.fit import Fit, Status
from sparsemeta.simulation import encoding
from sparsemeta.simulation.answers import intervals_of
from sparsemeta.simulation.archive import Archive
from sparsemeta.simulation.filters import Selection
from sparsemeta.simulation.grid import Cell
from sparsemeta.simulation.long_table import TEXT, coded, table_of
from sparsemeta.simulation.replay import RecordedRun
from sparsemeta.simulation.sample import Truth
from sparsemeta.simulation.stored import StoredCell, StoredShard
from sparsemeta.support.files import StoredFileError

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS_IN_MEMORY = 20_000_000
_NUMBERS = ("true_theta", "true_tau2", "estimate", "se", "tau2", "ci_low", "ci_high")
_STATUSES = [status.label.replace("_", " ") for status in Status]


def load_fits(run: str | Path, /, **levels: Any) -> "pd.DataFrame":
    """A study's single fits, with a row for each replicate, method and interval.

    `run` is the study's folder, such as `reports/mine/pilot`. Each keyword names a factor, a
    parameter, `method`, `interval` or `replicate`, and gives the level to keep, or a list of them.
    The column `tau2` is the estimate, so a factor of that name is in `design_tau2`.

    Raises InputError if the run lacks a level, if its fits weren't kept, or if there would be over
    20 million rows. `sparsemeta export` writes any number.
    """
    fits = SingleFits(Path(run), levels)
    if fits.most_rows > MOST_ROWS_IN_MEMORY:
        raise InputError(
            f"{run} has {fits.most_rows:,} such rows, and the limit in memory is "
            f"{MOST_ROWS_IN_MEMORY:,}. Choose levels, as in method='DL', or write them all to a "
            "file with `sparsemeta export`."
        )
    return pa.concat_tables([fits.schema.empty_table(), *fits.tables()]).to_pandas()


class SingleFits:
    def __init__(self, run: Path, levels: Mapping[str, Any]) -> None:
        """Raises InputError for a bad request."""
        try:
            self.recorded = RecordedRun.read(run)
            if not self.recorded.stored:
                raise ValueError(
                    f"{run} is from a release that kept no list of its fits. Run the study again."
                )
            self._chosen = Selection(self.recorded.run, levels)
        except ValueError as error:
            raise InputError(str(error)) from None
        except FileNotFoundError:
            raise InputError(f"{run} has no run.json, so it is not a study's folder.") from None
        self._folder = (run if run.is_dir() else run.parent) / self.recorded.stored["folder"]
        self._labels = coded(table_of(self._chosen.cells))
        self._places = {frozenset(cell.items()): n for n, cell in enumerate(self._chosen.cells)}
        self._methods = coded(table_of([v["parameters"] for v in self._chosen.variants]))
        self._further = self.recorded.run.get("returns", [])
        own = pa.schema(
            [
                ("replicate", pa.int32()),
                ("method", TEXT),
                ("interval", TEXT),
                *((name, pa.float64()) for name in [*_NUMBERS, *self._further]),
                ("status", TEXT),
                ("note", TEXT),
            ]
        )
        design = [
            field.with_name(f"design_{field.name}") if field.name in own.names else field
            for field in [*self._labels.schema, *self._methods.schema]
        ]
        self.schema = pa.schema([*design, *own])

    @property
    def most_rows(self) -> int:
        chosen = self._chosen
        series = len(chosen.cells) * len(chosen.variants) * len(chosen.intervals)
        return series * len(chosen.replicates)

    def tables(self) -> Iterator[pa.Table]:
        try:
            for files in self.recorded.stored["shards"].values():
                first = self._checked(dict([next(iter(files["counts"].items()))]))
                samples = Archive(first[0]).header["samples"]
                wanted = [n for n, each in enumerate(samples) if self._is_wanted(each["cells"])]
                if wanted:
                    shard = StoredShard(
                        self._checked(files["counts"]), self._checked(files["fits"])
                    )
                    for number in wanted:
                        yield from self._of_cell(shard[number])
        except StoredFileError as error:
            raise InputError(str(error)) from None

    def _checked(self, versions: Mapping[str, Sequence[str]]) -> list[Path]:
        paths = [(self._folder / name).resolve() for name in versions]
        for path, version in zip(paths, versions.values(), strict=True):
            if not path.is_file():
                raise InputError(
                    f"{path} is missing. To have single fits, keep results/ beside reports/, and "
                    "run `snakemake fit` with `keep_fits: true`."
                )
            if Archive(path).header["version"] != version:
                raise InputError(
                    f"{path} is from other code or settings than the study's tables. Run the "
                    "workflow to its end."
                )
        return paths

    def _is_wanted(self, alike: Sequence[Cell]) -> bool:
        analyses = self._chosen.analyses
        return any(frozenset((c | a).items()) in self._places for c in alike for a in analyses)

    def _of_cell(self, stored: StoredCell) -> Iterator[pa.Table]:
        if "ai" not in stored.counts[0].columns:
            raise InputError("This study's data are not 2x2 tables, so it has no such rows.")
        sample = stored.sample()
        labels = [variant["label"] for variant in self._chosen.variants]
        stored = stored._replace(methods=[m for m in stored.methods if m.name in labels])
        for analysis in self._chosen.analyses:
            options = encoding.cell_options(stored.cells[0], self.recorded.run["options"], analysis)
            completed = stored.completed(Batch(sample.tables, options), analysis)
            fits = {method.name: fit for method, fit in completed.items()}
            for cell in stored.cells:
                place = self._places.get(frozenset((cell | analysis).items()))
                for variant, label in enumerate(labels):
                    if place is not None and label in fits:
                        yield self._rows(place, variant, fits[label], sample.truth, options.level)

    def _rows(self, place: int, variant: int, fit: Fit, truth: Truth, level: float) -> pa.Table:
        intervals, kept = self._chosen.intervals, self._chosen.replicates - 1
        everywhere = np.zeros(len(intervals) * len(kept), dtype=np.int32)

        def repeated(values: Any) -> np.ndarray:
            return np.tile(np.broadcast_to(values, fit.status.shape)[kept], len(intervals))

        def own(name: str) -> np.ndarray:
            return repeated(np.where(fit.failed, np.nan, fit.values.get(name, np.nan)))

        bounds = np.array(list(intervals_of([fit], fit.failed[None], intervals, level)))
        se, low, high = (bounds[:, part, 0][:, kept].ravel() for part in range(3))
        true = [repeated(truth.get(name, np.nan)) for name in ("theta", "tau2")]
        numbers = [*true, own("estimate"), se, own("tau2"), low, high, *map(own, self._further)]
        columns = [
            *self._labels.take(everywhere + place).columns,
            *(column.take(everywhere + variant) for column in self._methods.columns),
            np.tile(kept + 1, len(intervals)).astype(np.int32),
            _text(everywhere, [self._chosen.variants[variant]["method"]]),
            _text(np.repeat(np.arange(len(intervals)), len(kept)), intervals),
            *(pa.array(values, pa.float64(), from_pandas=True) for values in numbers),
            _text(repeated(fit.status), _STATUSES),
            pa.array(repeated(fit.note), pa.string()).dictionary_encode(),
        ]
        return pa.table(columns, schema=self.schema)


def _text(codes: np.ndarray, words: Sequence[str]) -> pa.Array:
    return pa.DictionaryArray.from_arrays(codes.astype(np.int32), pa.array(words, pa.string()))
