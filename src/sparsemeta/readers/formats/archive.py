"""The limits on what is unpacked from a zip, be it a workbook or an export."""

import zipfile
from collections.abc import Collection
from typing import NamedTuple

from sparsemeta.readers.problems import InputError, plain

ZIP = b"PK\x03\x04"
WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}  # an xlsx has one, and an ods the other


class Member(NamedTuple):
    name: str  # without its folder
    data: bytes


def check_members(members: Collection[zipfile.ZipInfo], source: str, limit: int) -> None:
    if sum(member.file_size for member in members) > limit:
        raise InputError(f"{source}: unpacked, the data are over the limit of {limit >> 20} MB.")
    # The stated size may be false, and zipfile bounds the output of these two methods only.
    bounded = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    for member in members:
        if member.flag_bits & 1 or member.compress_type not in bounded:
            raise InputError(
                f"{source}: {name_of(member)} is encrypted or packed by an unusual method. "
                "Unpack it, or save it again without a password."
            )


def name_of(member: zipfile.ZipInfo) -> str:
    """Without its folder."""
    return plain(member.filename.replace("\\", "/").rpartition("/")[2])
