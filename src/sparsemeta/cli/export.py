"""`sparsemeta export`."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sparsemeta.cli.shared_options import refusing_bad_input, text_option, wrong_ending
from sparsemeta.core.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

_ROWS_A_GROUP = 200_000


def command(
    run: Annotated[
        Path, typer.Argument(metavar="RUN", help="A study's folder, such as reports/mine/pilot.")
    ],
    output: Annotated[Path, text_option("The file to write.", "X.csv|X.parquet")],
    levels: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NAME=LEVEL...",
            help="Keep these levels of a factor or a parameter, or of `method`, `interval` or "
            "`replicate`. Join several with commas.",
        ),
    ] = None,
) -> None:
    """Write a study's single fits, with a row for each replicate, method and interval.

    Try `sparsemeta export reports/main k=10 method=DL,REML --output fits.csv`.
    """
    from sparsemeta.simulation import results
    from sparsemeta.simulation.single_fits import SingleFits

    with refusing_bad_input():
        if problems := wrong_ending("--output", output, [".csv", ".parquet"]):
            raise InputError(*problems)
        fits = SingleFits(run, _chosen(levels or []))
        if output.suffix.lower() == ".csv":
            _write_csv(fits.tables(), fits.schema, output)
        else:
            about = {"run": fits.recorded.run}
            results.write_parts(_grouped(fits.tables()), fits.schema, output, about)
    print(f"Wrote {output}.", file=sys.stderr)


def _chosen(words: list[str]) -> dict[str, list[str]]:
    chosen: dict[str, list[str]] = {}
    for word in words:
        name, equals, levels = word.partition("=")
        if not equals:
            raise InputError(f"{word}: give NAME=LEVEL, such as k=10.")
        # A comma within brackets is part of a level, as in a prior's `normal(0, 1)`.
        chosen.setdefault(name, []).extend(re.split(r",(?![^(]*\))", levels))
    return chosen


def _grouped(tables: Iterator["pa.Table"]) -> Iterator["pa.Table"]:
    import pyarrow as pa

    held: list[pa.Table] = []
    for table in tables:
        held.append(table)
        if sum(map(len, held)) >= _ROWS_A_GROUP:
            yield pa.concat_tables(held)
            held = []
    if held:
        yield pa.concat_tables(held)


def _write_csv(tables: Iterator["pa.Table"], schema: "pa.Schema", path: Path) -> None:
    import pyarrow as pa
    from pyarrow import csv

    from sparsemeta.reporting.row_formats import inert
    from sparsemeta.support.files import atomic

    def as_text(column: pa.ChunkedArray) -> pa.Array:
        coded = column.combine_chunks()
        words = pa.array(map(inert, coded.dictionary.to_pylist()), pa.string())
        return words.take(coded.indices)

    is_text = [pa.types.is_dictionary(field.type) for field in schema]
    plain = pa.schema(
        field.with_type(pa.string()) if text else field
        for field, text in zip(schema, is_text, strict=True)
    )
    with atomic(path) as scratch, csv.CSVWriter(str(scratch), plain) as writer:
        for table in tables:
            pairs = zip(table.columns, is_text, strict=True)
            writer.write_table(pa.table([as_text(c) if t else c for c, t in pairs], schema=plain))
