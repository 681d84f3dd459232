"""The files that RevMan Web writes beside its data rows, in the zip or in the same folders."""

import io
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from sparsemeta.readers.formats.revman_package import (
    BIAS_FILE,
    ROWS_FILE,
    SETTINGS_FILE,
    SUBGROUPS_FILE,
    study_data_path,
)
from sparsemeta.readers.loading.sources import read_sheet
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.revman.settings import number, printed, stated
from sparsemeta.readers.revman.stated import Printed, Review
from sparsemeta.readers.sheet import Sheet

_IDENTITY = ("Analysis group", "Analysis number", "Analysis name")


@dataclass(frozen=True)
class Described:
    """An analysis as the file of settings has it."""

    review: Review
    name: str = ""
    data_type: str = ""
    outcome: str = ""
    subgroups: dict[str, Printed] = field(default_factory=dict)  # by number, or else by name


def whole(cell: str) -> str:
    """The number of an analysis or subgroup, which a spreadsheet may have saved as `2.0`."""
    value = number(cell)
    return (cell or "0") if value is None else f"{value:g}"


def described_analyses(sheet: Sheet) -> dict[str, Described]:
    """By number, such as `1.2`."""
    file = _companion(sheet, SETTINGS_FILE)
    if file is None:
        return {}
    subgroups, found = _subgroup_results(sheet), {}
    try:
        settings = read_sheet(file, _IDENTITY)
        group, analysis, name = map(settings.require, _IDENTITY)
        data_type, outcome = settings.find("Data type"), settings.find("Outcome")
        for row in settings.rows:
            at = f"{whole(row[group])}.{whole(row[analysis])}"
            review = stated(settings, row, only_settings=True)
            found[at] = Described(review, row[name], row[data_type], row[outcome], subgroups[at])
    except InputError as error:
        sheet.notes.append(f"The analyses' settings could not be read. {error}")
        return {}
    sheet.notes.extend([f"The analyses' settings are read from {file.name}.", *settings.notes])
    return found


def bias_table(sheet: Sheet) -> Sheet | None:
    """The review's judgements, with a row for each study, or for each study and outcome."""
    file = _companion(sheet, BIAS_FILE)
    try:
        return read_sheet(file, ["Study"]) if file else None
    except InputError:
        return None  # a review without judgements has only a header here


def _subgroup_results(sheet: Sheet) -> dict[str, dict[str, Printed]]:
    results: dict[str, dict[str, Printed]] = defaultdict(dict)
    if file := _companion(sheet, SUBGROUPS_FILE):
        try:
            table = read_sheet(file, _IDENTITY)
            group, analysis, name = map(table.require, (*_IDENTITY[:2], "Subgroup"))
            is_numbered = sheet.find("Subgroup number") is not None
            part = table.find("Subgroup number") if is_numbered else None
            for row in table.rows:
                if result := printed(table, row):
                    at = f"{whole(row[group])}.{whole(row[analysis])}"
                    results[at][whole(row[part]) if row[part] else row[name]] = result
        except InputError:
            results.clear()  # a review without subgroups has only a header here
    return results


def _companion(sheet: Sheet, ending: str) -> Path | io.BytesIO | None:
    if member := sheet.packed.get(ending):
        file = io.BytesIO(member.data)
        file.name = member.name
        return file
    if not sheet.source.endswith(ROWS_FILE):
        return None
    beside = Path(sheet.source.removesuffix(ROWS_FILE) + ending).expanduser()
    paths = beside, Path(study_data_path(beside.absolute().as_posix()))
    return next((path for path in paths if path.is_file()), None)
