"""Data frames and typed cells as numbered rows of text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

Records = list[tuple[int, list[str]]]


def frame_records(frame: pd.DataFrame) -> Iterator[tuple[int, list[str]]]:
    """The column names as row 0, then the rows from 1. An index of names becomes a column."""
    named_index = any(name is not None for name in frame.index.names)
    if named_index or frame.index.inferred_type == "string":
        new = [name not in frame.columns for name in frame.index.names]
        frame = frame.reset_index(names=None if named_index else "label", drop=not all(new))
    yield 0, [_heading(name) for name in frame.columns]
    values = frame.astype(object).where(frame.notna(), None)
    for number, row in enumerate(values.itertuples(index=False, name=None), start=1):
        yield number, [cell_text(value) for value in row]


def _heading(name: object) -> str:
    """The levels of a header on several rows are joined."""
    return " ".join(map(cell_text, name)) if isinstance(name, tuple) else cell_text(name)


def cell_text(value: object) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    # Fifteen digits hide a formula's rounding error; the added zero keeps 1.204 from being 1204.
    text = f"{value:.15g}"
    return text + "0" if len(text.partition(".")[2]) == 3 and "e" not in text else text
