"""The tables in R's .rds and .rda files. The file is parsed, and none of its code is run."""

import math
import warnings
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RObject, RObjectType, parse_data

from sparsemeta.readers.formats.text import choose_encoding
from sparsemeta.readers.formats.value_labels import LabelledFrame, with_labels
from sparsemeta.readers.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from sparsemeta.readers.problems import InputError, plain, shorten

_VECTORS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL, RObjectType.STR)
_SECONDS = {"Date": 86_400, "POSIXct": 1}  # in one unit of each class, counted from 1970


def tables(data: bytes, source: str, encoding: str | None) -> dict[str, LabelledFrame]:
    """Every data frame, matrix with named columns or list of equal columns, by its name."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the file's extension, which we don't give
            root = parse_data(data, altrep_constructor_dict=_bounded_sequences(source)).object
        reader = _Reader(source, encoding)
        is_workspace = data.startswith(b"RD")
        objects = reader.pairs(root) if is_workspace else {"": root}
        found = dict(pair for name, held in objects.items() for pair in reader.tables(name, held))
    except InputError:
        raise
    except Exception as error:  # a damaged file can raise almost anything
        raise InputError(
            f"{source}: the R file cannot be read ({shorten(plain(str(error)), 100)}). It may be "
            "damaged. Save the data frame alone with saveRDS() or write.csv()."
        ) from None
    if not found:
        raise InputError(f"{source}: this R file holds no data frame.")
    return found


def _bounded_sequences(source: str) -> dict[bytes, Any]:
    """R stores `1:n` in a few bytes, however long it is."""
    spent = 0

    def bounded(expand: Callable[[RObject], Any]) -> Callable[[RObject], Any]:
        def expanded(state: RObject) -> Any:
            nonlocal spent
            spent += max(int(state.value[0]), 0)
            if spent > MAX_CELLS:
                raise InputError(f"{source}: over the limit of {MAX_CELLS:,} cells.")
            return expand(state)

        return expanded

    return {
        name: bounded(expand) if name.startswith(b"compact_") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }


class _Reader:
    """Takes only the tables: rdata's own converter fails on much else that a workspace holds."""

    def __init__(self, source: str, encoding: str | None) -> None:
        self._source, self._encoding = source, encoding
        self._notes: list[str] = []

    def pairs(self, pairlist: RObject | None) -> dict[str, RObject]:
        """A workspace's objects, or an object's attributes."""
        found = {}
        while pairlist is not None and pairlist.info.type == RObjectType.LIST:
            if tag := pairlist.tag:
                found[self._texts([(tag.referenced_object or tag).value])[0]] = pairlist.value[0]
            pairlist = pairlist.value[1]
        return {name or "": value for name, value in found.items()}

    def tables(self, name: str, held: RObject) -> Iterator[tuple[str, LabelledFrame]]:
        attributes = self.pairs(held.attributes)
        if held.info.type in _VECTORS and "dimnames" in attributes:
            yield from self._matrix(name, held, attributes["dimnames"].value)
        elif held.info.type == RObjectType.VEC:
            names = self._values(attributes.get("names")) or range(1, len(held.value) + 1)
            parts = [(str(heading), part) for heading, part in zip(names, held.value, strict=True)]
            is_flat = all(part.info.type in _VECTORS for part in held.value) and len(parts) > 3
            if "row.names" in attributes or (
                is_flat and len({len(p.value) for _, p in parts}) == 1
            ):
                yield name, self._frame(parts, self._values(attributes.get("row.names")))
            else:
                for heading, part in parts:
                    yield from self.tables(f"{name}${heading}".removeprefix("$"), part)

    def _matrix(
        self, name: str, held: RObject, dimnames: list[RObject]
    ) -> Iterator[tuple[str, LabelledFrame]]:
        if len(dimnames) == 2 and (headings := self._values(dimnames[1])):
            values = self._values(held)
            height = len(values) // len(headings)
            columns = [values[c * height : (c + 1) * height] for c in range(len(headings))]
            frame = self._assembled(headings, columns, self._values(dimnames[0]))
            yield name, LabelledFrame(frame, {}, self._notes)

    def _frame(self, parts: list[tuple[str, RObject]], row_names: list[Any]) -> LabelledFrame:
        """Without the columns that are themselves lists or matrices."""
        headings, columns, labels = [], [], {}
        for heading, part in parts:
            attributes = self.pairs(part.attributes)
            if (
                part.info.type not in _VECTORS
                or math.prod(self._values(attributes.get("dim"))[1:]) > 1
            ):
                continue
            headings.append(heading)
            columns.append(self._column(part, attributes))
            if coded := attributes.get("labels"):  # as haven keeps those of Stata and SPSS
                words = self._values(self.pairs(coded.attributes).get("names"))
                labels[heading] = dict(zip(self._values(coded), words, strict=False))
        frame = self._assembled(headings, columns, row_names)
        return with_labels(frame, labels)._replace(notes=self._notes)

    def _assembled(
        self, headings: list[str], columns: list[list[Any]], row_names: list[Any]
    ) -> pd.DataFrame:
        if any(isinstance(name, str) and not name.isdecimal() for name in row_names):
            headings, columns = (
                [*headings, "" if "label" in headings else "label"],
                [*columns, row_names],
            )
        # One row or column over the limit is enough to be refused, if this table is chosen.
        rows = zip(*(column[: MAX_ROWS + 1] for column in columns[: MAX_COLUMNS + 1]), strict=True)
        return pd.DataFrame(list(rows), columns=headings[: MAX_COLUMNS + 1], dtype=object)

    def _column(self, vector: RObject, attributes: dict[str, RObject]) -> list[Any]:
        values, classes = self._values(vector), self._values(attributes.get("class"))
        if "factor" in classes:
            levels = self._values(attributes["levels"])
            return [None if code is None else levels[code - 1] for code in values]
        if "integer64" in classes:  # whole numbers in the bits of real ones, the least being NA
            whole = np.ma.getdata(vector.value).astype(np.float64).view(np.int64).tolist()
            return [None if value == -(2**63) else value for value in whole]
        if unit := next(filter(None, map(_SECONDS.get, classes)), None):
            return [_moment(value, unit) for value in values]
        return values

    def _values(self, vector: RObject | None) -> list[Any]:
        """With None for NA."""
        if vector is None or vector.info.type not in _VECTORS:
            return []
        if vector.info.type == RObjectType.STR:
            return self._texts(vector.value)
        values = vector.value.tolist()
        return [None if isinstance(x, float) and math.isnan(x) else x for x in values]

    def _texts(self, strings: list[RObject]) -> list[str | None]:
        """R marks a string as UTF-8 or Latin-1, or else leaves it in the computer's code page."""
        marks = CharFlags.UTF8 | CharFlags.LATIN1 | CharFlags.ASCII
        unmarked = b" ".join(
            text.value for text in strings if text.value and not text.info.gp & marks
        )
        native, notes = choose_encoding(unmarked, self._source, self._encoding)
        self._notes += [note for note in notes if note not in self._notes]

        def decoded(text: RObject) -> str:
            if text.info.gp & CharFlags.LATIN1:
                return str(text.value, "cp1252", "replace")
            return str(text.value, "utf-8" if text.info.gp & marks else native, "replace")

        return [None if text.value is None else decoded(text) for text in strings]


def _moment(value: float | None, seconds: int) -> str | None:
    if value is None or abs(value * seconds) > 5e10:
        return None
    return str(datetime(1970, 1, 1) + timedelta(seconds=value * seconds)).removesuffix(" 00:00:00")
