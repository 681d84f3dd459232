"""Delimited text: its encoding, its separator and its cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from sparsemeta.readers.problems import InputError

SPACES = " "
SEPARATORS = (",", ";", "\t", "|", SPACES)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{page}" for page in range(1250, 1259)), "cp932", "gbk", "cp949", "cp950"]
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')


def decode(data: bytes, source: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text with plain line ends, and a note if its encoding had to be guessed."""
    chosen, notes = choose_encoding(data, source, encoding)
    text = data.decode(chosen, errors="replace")
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(
            f"{source}: this is not a text, workbook, R, Stata or SPSS file. Save it as CSV."
        )
    return re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", "")), notes


def choose_encoding(data: bytes, source: str, encoding: str | None) -> tuple[str, list[str]]:
    """The one that was given, if it fits; or else the likeliest, with a note if that is a guess."""
    if chosen := encoding or _unicode_encoding(data):
        try:
            data.decode(chosen)
        except LookupError:
            raise InputError(f"unknown encoding '{chosen}'; try utf-8, cp1252 or cp1251") from None
        except UnicodeError:
            raise InputError(f"{source}: the file is not {chosen} text. Give --encoding.") from None
        return chosen, []
    if _is_damaged_utf8(data):
        return "utf-8", ["Some bytes of the file are not UTF-8 and are shown as \ufffd."]
    chosen = _code_page(data)
    return chosen, [
        f"The file is not Unicode and was read as {chosen}. If names look wrong, give "
        "--encoding; the counts are the same either way."
    ]


def declared_separator(text: str) -> tuple[str | None, str]:
    """The separator of Excel's `sep=` line, and the text with that line blanked."""
    declared = _DECLARATION.match(text)
    return (declared[1], text[declared.end() :]) if declared else (None, text)


def split(text: str, separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    """The cells of each record, with the number of the line on which it starts."""
    if separator == SPACES:
        yield from enumerate(map(_words, io.StringIO(text)), start=1)
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A stray quote swallows the rows below it, and their trials would go missing.
            if any(cell.count(separator) > 2 and _spans_rows(cell, separator) for cell in cells):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}, row {line}: a quote is not closed, or a cell is far too long."
        ) from None


def _spans_rows(cell: str, separator: str) -> bool:
    return "\n" in cell and bool(re.search(rf"(?:{re.escape(separator)}\s?[\d./]+){{2}}", cell))


def _words(line: str) -> list[str]:
    return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _is_damaged_utf8(data: bytes) -> bool:
    """Text in a code page is seldom valid UTF-8 by chance, and never for most of its letters."""
    text = data[:200_000].decode("utf-8", errors="replace")
    foreign = sum(not character.isascii() for character in text)
    return data.startswith(codecs.BOM_UTF8) or foreign > 3 * text.count("\ufffd")


def _code_page(data: bytes) -> str:
    """Western European, unless whole words lie outside ASCII: a few accents say too little."""
    words = re.findall(rb"[^\s,;\d]*[\x80-\xff]{3}[^\s,;\d]*", data[:20_000])
    if not words:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
