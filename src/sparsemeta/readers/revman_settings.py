"""The settings of a RevMan analysis that change what is pooled, where an export states them."""

import io
from dataclasses import dataclass
from pathlib import Path

from sparsemeta.readers.problems import InputError
from sparsemeta.readers.revman_zip import ROWS_FILE, SETTINGS_FILE
from sparsemeta.readers.sheet import Row, Sheet, key, read_sheet

_IDENTITY = ("Analysis group", "Analysis number", "Analysis name")
_SWAP = ("Swap event and non-event", "Swap events and non-events", "Swap events")
_TOTALS = ("Overall estimates", "Totals")
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_HAS_TOTAL = _YES_OR_NO | {
    "totalsandsubtotals": True,
    "subtotalsonly": False,
    "sub": False,
    "nototals": False,
    "none": False,
    "totalsnotselected": False,
}


@dataclass(frozen=True)
class Settings:
    """None where the export does not say."""

    swapped: bool | None = None  # the review's effects are those of not having the event
    has_total: bool | None = None


def stated(sheet: Sheet, row: Row) -> Settings:
    """The settings on the row that describes an analysis."""

    def choice(names: tuple[str, ...], meanings: dict[str, bool]) -> bool | None:
        column = sheet.find(*names)
        if column is None or not key(row[column]):
            return None
        if key(row[column]) not in meanings:
            sheet.notes.append(
                f"Row {row.number} of {Path(sheet.source).name}: '{sheet.header[column]}' is "
                f"'{row[column]}', which is no known setting, and was ignored."
            )
        return meanings.get(key(row[column]))

    return Settings(choice(_SWAP, _YES_OR_NO), choice(_TOTALS, _HAS_TOTAL))


def beside(sheet: Sheet) -> dict[tuple[str, ...], Settings]:
    """RevMan Web's settings by group, number and name, from the file next to the data rows."""
    file = _settings_file(sheet)
    if file is None:
        return {}
    try:
        settings = read_sheet(file, _IDENTITY)
        identity = [settings.require(name) for name in _IDENTITY]
        found = {tuple(row[c] for c in identity): stated(settings, row) for row in settings.rows}
    except InputError as error:
        sheet.notes.append(f"The analyses' settings could not be read. {error}")
        return {}
    sheet.notes.extend([f"The analyses' settings are read from {file.name}.", *settings.notes])
    return found


def _settings_file(sheet: Sheet) -> Path | io.BytesIO | None:
    if sheet.packed_settings:
        file = io.BytesIO(sheet.packed_settings.data)
        file.name = sheet.packed_settings.name
        return file
    if not sheet.source.endswith(ROWS_FILE):
        return None
    path = Path(sheet.source.removesuffix(ROWS_FILE) + SETTINGS_FILE).expanduser()
    return path if path.is_file() else None
