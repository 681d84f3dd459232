"""A shard's stored counts and fits, read a cell at a time with its batches joined."""

import resource
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.fitting import complete
from sparsemeta.estimators.method import Method
from sparsemeta.simulation import encoding
from sparsemeta.simulation.archive import Archive, Record, stale
from sparsemeta.simulation.grid import Cell
from sparsemeta.simulation.sample import Sample, joined
from sparsemeta.support.files import StoredFileError


class StoredCell(NamedTuple):
    cells: list[Cell]  # those of the design that share these data
    counts: list[Record]  # a record for each batch
    fits: dict[str, Fit]  # each estimator's own output over all batches, by `encoding.fit_key`
    seconds: Mapping[str, float]  # the CPU time of those, in a study that times them
    methods: list[Method]  # each is named by its variant's label

    def sample(self) -> Sample:
        return joined([encoding.to_sample(record) for record in self.counts])

    def completed(self, batch: Batch, analysis: Mapping[str, Any]) -> dict[Method, Fit]:
        """The whole fits, with their pooled effects, of the methods that suit the batch."""
        return {
            method: complete(method, batch, self.fits[_key(method, analysis)])
            for method in self.methods
            if batch.options.measure in method.measures
        }

    def seconds_of(self, method: Method, analysis: Mapping[str, Any]) -> float:
        return self.seconds.get(_key(method, analysis), np.nan)


class StoredShard:
    """Each file says in its header what it holds, so they may be given in any order."""

    def __init__(
        self,
        counts: Iterable[Path],
        fits: Iterable[Path],
        bundles: Sequence[str] | None = None,
        batches: int | None = None,
    ) -> None:
        """Raises StoredFileError unless the files hold the `bundles` and `batches`, if given."""
        _allow_many_open_files()
        self.counts = sorted(map(Archive, counts), key=lambda file: file.header["batch"])
        self.fits = list(map(Archive, fits))
        self.samples: list[dict[str, Any]] = self.counts[0].header["samples"]
        self._bundles = bundles or list(dict.fromkeys(file.header["bundle"] for file in self.fits))
        drawn = {file.header["batch"]: file.header["samples"] for file in self.counts}
        if batches and list(drawn) != list(range(1, batches + 1)):
            raise StoredFileError(f"The counts are of batches {list(drawn)}, and not of {batches}.")
        self._places: dict[tuple[str, int, int], tuple[Archive, int]] = {}
        facts: dict[str, dict[str, Any]] = {}
        for file in self.fits:
            facts |= file.header["methods"]
            samples = drawn[file.header["batch"]]
            for place, (number, checksum) in enumerate(file.header["samples"]):
                if number >= len(samples) or samples[number]["checksum"] != checksum:
                    raise stale(file.path)
                self._places[file.header["bundle"], file.header["batch"], number] = file, place
        self.methods = [_method(label, known) for label, known in facts.items()]

    def contents(self) -> dict[str, dict[str, list[str]]]:
        """The version of each file, by its path within the simulation's folder."""
        return {
            "counts": {"/".join(f.path.parts[-2:]): f.header["version"] for f in self.counts},
            "fits": {"/".join(f.path.parts[-3:]): f.header["version"] for f in self.fits},
        }

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, number: int) -> StoredCell:
        fits: dict[str, Fit] = {}
        seconds: Counter[str] = Counter()
        for bundle in self._bundles:
            records = [self._fitted(bundle, file.header["batch"], number) for file in self.counts]
            batches = list(map(encoding.to_fits, records))
            fits |= {key: _joined([batch[key] for batch in batches]) for key in batches[0]}
            for record in records:
                seconds.update(record.description.get("seconds", {}))
        counts = [file[number] for file in self.counts]
        return StoredCell(self.samples[number]["cells"], counts, fits, seconds, self.methods)

    def _fitted(self, bundle: str, batch: int, number: int) -> Record:
        if (bundle, batch, number) not in self._places:
            cell = self.samples[number]["cells"][0]
            raise StoredFileError(f"No file has the fits of {bundle} in batch {batch} of {cell}.")
        file, place = self._places[bundle, batch, number]
        return file[place]


def _key(method: Method, analysis: Mapping[str, Any]) -> str:
    return encoding.fit_key(method.name, method.uses_correction, analysis)


def _method(label: str, facts: Mapping[str, Any]) -> Method:
    known: dict[str, Any] = {n: tuple(v) if isinstance(v, list) else v for n, v in facts.items()}
    return Method(label, label, "stored", **known)


def _joined(batches: list[Fit]) -> Fit:
    if len(batches) == 1:
        return batches[0]
    rows = np.arange(len(batches) * len(batches[0].status)).reshape(len(batches), -1)
    return Fit.gather(list(zip(rows, batches, strict=True)))


def _allow_many_open_files() -> None:
    """There is a file for each bundle and batch, which can pass the usual limit of 256 or 1024."""
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        wanted = 65_536 if most == resource.RLIM_INFINITY else most
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(allowed, wanted), most))
