"""RevMan Web's data package: the files of the zip that describe its analyses."""

import io
import zipfile
import zlib

from sparsemeta.readers.formats.archive import ZIP, Member, check_members, name_of
from sparsemeta.readers.limits import MAX_BYTES
from sparsemeta.readers.problems import InputError, listing, plain

ROWS_FILE, SETTINGS_FILE = "data-rows.csv", "overall-estimates-and-settings.csv"
SUBGROUPS_FILE = "subgroup-estimates.csv"

_SIGNS = (ROWS_FILE.encode(), b"-analysis-data/", b"-study-data/")


def is_package(data: bytes) -> bool:
    """By the members' names, which a zip holds as plain text even when it is cut short."""
    is_zip = data.startswith(ZIP) and b"xl/workbook" not in data
    return is_zip and any(sign in data for sign in _SIGNS)


def unpack(data: bytes, source: str) -> dict[str, Member]:
    """The data rows, and the files beside them, by their endings. Nothing is written to disk."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            rows = _rows_file(archive, source)
            stem = rows.filename.removesuffix(ROWS_FILE)
            wanted = {
                ending: archive.getinfo(stem + ending)
                for ending in (ROWS_FILE, SETTINGS_FILE, SUBGROUPS_FILE)
                if stem + ending in archive.namelist()
            }
            check_members(wanted.values(), source, MAX_BYTES)
            return {ending: _read(archive, info) for ending, info in wanted.items()}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError):
        raise InputError(
            f"{source}: this RevMan Web zip is damaged or cut short. Download it again."
        ) from None


def _rows_file(archive: zipfile.ZipFile, source: str) -> zipfile.ZipInfo:
    found = [
        info
        for info in archive.infolist()
        # macOS adds a "._" twin of each file that it packs.
        if info.filename.endswith(ROWS_FILE) and not name_of(info).startswith("._")
    ]
    if not found:
        raise InputError(
            f"{source}: no file in this zip ends in {ROWS_FILE}. "
            "Export the review again with its analysis data."
        )
    if found[1:]:
        raise InputError(
            f"{source}: this zip holds several exports. Unpack it and give one of "
            f"{listing([plain(info.filename) for info in found], 5)}."
        )
    return found[0]


def _read(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Member:
    with archive.open(info) as file:
        return Member(name_of(info), file.read(info.file_size + 1))
