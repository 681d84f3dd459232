"""Which scenarios have no true effect, so that a rejection there is a type I error."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

_TRUTH = "true_theta"


class Truths:
    def __init__(self, scenarios: Path | None, factors: Iterable[str]) -> None:
        self._factors: list[str] = []
        self._nulls: dict[tuple[Any, ...], bool] = {}
        if scenarios is None or _TRUTH not in (names := pq.read_schema(scenarios).names):
            return
        self._factors = [factor for factor in factors if factor in names]
        with pq.ParquetFile(scenarios) as file:
            rows = file.read([*self._factors, _TRUTH], use_threads=False).to_pylist()
        self._nulls = {self._key(row): row[_TRUTH] == 0 for row in rows}

    def is_null(self, cell: Mapping[str, Any]) -> bool | None:
        """None if the run doesn't say."""
        return self._nulls.get(self._key(cell))

    def _key(self, cell: Mapping[str, Any]) -> tuple[Any, ...]:
        return tuple(cell[factor] for factor in self._factors)
