"""Workbooks of any format, told apart by their content."""

import io
import warnings
import zipfile

from sparsemeta.readers.formats.archive import WORKBOOK_PARTS, ZIP, check_members
from sparsemeta.readers.formats.worksheet import Worksheet
from sparsemeta.readers.limits import MAX_BYTES
from sparsemeta.readers.problems import InputError, plain, shorten

_OLE = b"\xd0\xcf\x11\xe0"  # holds an xls workbook, or an encrypted xlsx one


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLE))


def worksheets(data: bytes, source: str, encoding: str | None) -> dict[str, Worksheet]:
    """Every worksheet by its name, with the values that its formulas last had."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we don't read
            sheets = _read(data, source, encoding)
    except InputError:
        raise
    except Exception as error:  # the libraries raise almost anything for a damaged file
        raise InputError(
            f"{source}: the workbook cannot be read ({shorten(plain(str(error)), 100)}). It may be "
            "damaged, or have a password. Save it again as xlsx or CSV."
        ) from None
    if not sheets:
        raise InputError(f"{source}: there is no worksheet in it.")
    return sheets


def _read(data: bytes, source: str, encoding: str | None) -> dict[str, Worksheet]:
    """Each format's library is slow to import, and so is loaded only for its files."""
    if data.startswith(_OLE):
        from sparsemeta.readers.formats import xls

        return xls.worksheets(data, encoding)  # which only files from before Excel 97 need
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not WORKBOOK_PARTS.intersection(archive.namelist()):
            raise InputError(
                f"{source}: this archive is not an xlsx or ods workbook. Unpack it or save it as "
                "xlsx; of a RevMan Web export, give the file whose name ends in data-rows.csv."
            )
        check_members(archive.infolist(), source, 2 * MAX_BYTES)
        if "content.xml" in archive.namelist():
            from sparsemeta.readers.formats import ods

            return ods.worksheets(data, archive, source)
    from sparsemeta.readers.formats import xlsx

    return xlsx.worksheets(data)
