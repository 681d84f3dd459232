"""A single file compressed by gzip, bzip2 or xz, as R saves its data."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from typing import Any

from sparsemeta.readers.limits import MAX_BYTES
from sparsemeta.readers.problems import InputError

_OPENERS: dict[bytes, Any] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


def uncompressed(data: bytes, source: str) -> bytes:
    """The data themselves, unless they are compressed."""
    opener = next((found for mark, found in _OPENERS.items() if re.match(mark, data)), None)
    if opener is None:
        return data
    try:
        with opener(io.BytesIO(data)) as file:
            content: bytes = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(f"{source}: this compressed file is damaged or cut short.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{source}: unpacked, it is over the limit of {MAX_BYTES >> 20} MB.")
    return content
