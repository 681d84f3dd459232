"""RevMan Web's data package: the files of the zip that describe its analyses."""

import io
import re
import zipfile
import zlib

from sparsemeta.readers.formats.archive import WORKBOOK_PARTS, ZIP, Member, check_members, name_of
from sparsemeta.readers.limits import MAX_BYTES
from sparsemeta.readers.problems import InputError, listing, plain

ROWS_FILE, SETTINGS_FILE = "data-rows.csv", "overall-estimates-and-settings.csv"
SUBGROUPS_FILE, BIAS_FILE = "subgroup-estimates.csv", "risk-of-bias.csv"

_SIGNS = (ROWS_FILE.encode(), b"-analysis-data/", b"-study-data/")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError)
_MOST_INNER_ZIPS = 100


def is_package(data: bytes) -> bool:
    """By the members' names, which a zip holds as plain text even when it is cut short."""
    if not data.startswith(ZIP):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if WORKBOOK_PARTS.intersection(archive.namelist()):
                return False
            if _ending_in(archive, ".zip"):
                return True
    except _DAMAGE:
        if b"-data.zip" in data:
            return True
    return any(sign in data for sign in _SIGNS)


def study_data_path(path: str) -> str:
    """The same name in the package's folder of study data."""
    return re.sub(r"analysis-data(?=[/\\][^/\\]*$)", "study-data", path)


def unpack(data: bytes, source: str) -> dict[str, Member]:
    """The data rows, and the files beside them, by their endings. Nothing is written to disk."""
    try:
        outer = zipfile.ZipFile(io.BytesIO(data))
        archives = [outer] if _ending_in(outer, ROWS_FILE) else _inner_zips(outer, source)
        archive, rows = _rows_file(archives, source)
        stem, names, wanted = rows.filename.removesuffix(ROWS_FILE), archive.namelist(), {}
        for ending in (ROWS_FILE, SETTINGS_FILE, SUBGROUPS_FILE, BIAS_FILE):
            for name in (study_data_path(stem + ending), stem + ending):
                if name in names:
                    wanted[ending] = archive.getinfo(name)
        check_members(wanted.values(), source, MAX_BYTES)
        return {ending: _read(archive, info) for ending, info in wanted.items()}
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{source}: this RevMan Web zip is damaged or cut short. Download it again."
        ) from None


def _ending_in(archive: zipfile.ZipFile, ending: str) -> list[zipfile.ZipInfo]:
    return [
        info
        for info in archive.infolist()
        # macOS adds a "._" twin of each file that it packs.
        if info.filename.endswith(ending) and not name_of(info).startswith("._")
    ]


def _inner_zips(outer: zipfile.ZipFile, source: str) -> list[zipfile.ZipFile]:
    """The download of a whole review has the data as a zip among its files. One level is opened."""
    inner = _ending_in(outer, "-data.zip") or _ending_in(outer, ".zip")
    if len(inner) > _MOST_INNER_ZIPS:
        raise InputError(f"{source}: it holds {len(inner):,} zips. Unpack it and give one.")
    check_members(inner, source, MAX_BYTES)
    return [zipfile.ZipFile(io.BytesIO(_read(outer, info).data)) for info in inner]


def _rows_file(
    archives: list[zipfile.ZipFile], source: str
) -> tuple[zipfile.ZipFile, zipfile.ZipInfo]:
    found = [(archive, info) for archive in archives for info in _ending_in(archive, ROWS_FILE)]
    if not found:
        raise InputError(
            f"{source}: no file in this zip ends in {ROWS_FILE}. "
            "Unpack it and give the file of trials, or export the review again with its analysis "
            "data."
        )
    if found[1:]:
        raise InputError(
            f"{source}: this zip holds several exports. Unpack it and give one of "
            f"{listing([plain(info.filename) for _, info in found], 5)}."
        )
    return found[0]


def _read(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Member:
    with archive.open(info) as file:
        return Member(name_of(info), file.read(info.file_size + 1))
