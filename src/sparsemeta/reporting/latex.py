"""Text and tables as LaTeX, in which any name stays text."""

import re
import unicodedata
from collections.abc import Collection, Sequence

from sparsemeta.reporting.table_layout import fit_table

PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=20mm]{geometry}
\ifdefined\Umathcode\usepackage{fontspec}\else
  \usepackage[T1]{fontenc}\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}\fi
\usepackage{array,booktabs,graphicx,longtable}
\setlength{\LTcapwidth}{\textwidth}
\setlength{\emergencystretch}{3em}"""

_TEXT_INCHES = 6.6  # what the preamble leaves of A4
_SPECIAL = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "_": r"\_\allowbreak{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    # In braces, so that none is an option of the line break before it, or joins in a ligature.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\N{MINUS SIGN}": "$-$",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LEFT SINGLE QUOTATION MARK}": "`",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
    "≠": r"$\ne$",
    "√": r"$\surd$",
    "∞": r"$\infty$",
    "·": r"$\cdot$",
    "½": "1/2",
}
_LATIN = "ßæÆøØłŁœŒðÐþÞ"
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"  # the others look Latin, and have no command
_MINUS = re.compile(r"(?<![\w-])-(?=\d)")


def escape(text: str) -> str:
    """Plain text as LaTeX that shows the same characters."""
    text = _MINUS.sub("\N{MINUS SIGN}", unicodedata.normalize("NFC", " ".join(text.split())))
    return "".join(map(_letter, text.replace("--", "-\0-").replace("--", "-\0-")))


def table(
    title: str,
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    words: Collection[int],
    notes: Sequence[str] = (),
    headings: Sequence[str] = (),
) -> str:
    """A table that may run over pages. Rows that share one of `headings` are set under it."""
    rows = [[_MINUS.sub("\N{MINUS SIGN}", cell) for cell in row] for row in rows]
    layout = fit_table(header, rows, words, _TEXT_INCHES)
    kinds = "".join(
        rf">{{\ragged{'right' if column in words else 'left'}\arraybackslash}}" + _column(inches)
        for column, inches in enumerate(layout.inches)
    )
    head = [r"\toprule", _row(header), r"\midrule"]
    lines = [
        r"% Needs \usepackage{array,booktabs,longtable} and the T1 encoding or fontspec.",
        rf"\begingroup\fontsize{{{layout.points:.1f}}}{{{1.25 * layout.points:.1f}}}\selectfont",
        r"\setlength{\tabcolsep}{0.4em}",
        rf"\begin{{longtable}}{{{kinds}}}",
        rf"\caption{{{escape(title)}}}\\",
    ]
    lines += [*head, r"\endfirsthead", rf"\caption[]{{{escape(title)} (continued)}}\\"]
    lines += [*head, r"\endhead", r"\bottomrule", r"\endfoot"]
    for place, row in enumerate(rows):
        if headings and headings[place] and (not place or headings[place] != headings[place - 1]):
            lines += [r"\addlinespace"] if place else []
            across = rf"\multicolumn{{{len(header)}}}{{{_column(sum(layout.inches))}}}"
            lines.append(rf"{across}{{\itshape {escape(headings[place])}}}\\*")
        lines.append(_row(row, layout.is_tight))
    lines.append(r"\end{longtable}")
    lines += [rf"\noindent {escape(note)}\par" for note in notes]
    return "\n".join([*lines, r"\endgroup"]) + "\n"


def _column(inches: float) -> str:
    """As a share of the line, so that the table also fits a journal's own page."""
    return rf"p{{\dimexpr {inches / _TEXT_INCHES:.4f}\linewidth-2\tabcolsep\relax}}"


def _row(cells: Sequence[str], is_stacked: bool = False) -> str:
    """Stacked, all that is in brackets goes on a second line, so that the rows look alike."""
    texts = list(map(escape, cells))
    if is_stacked:
        texts = [text.replace(" (", r"\par (") for text in texts]
    return " & ".join(texts) + r" \\"


def _letter(letter: str) -> str:
    if letter in _SPECIAL:
        return _SPECIAL[letter]
    if letter in "#$%&{}":
        return "\\" + letter
    if not letter.isprintable():
        return "{}"
    plain = unicodedata.normalize("NFKD", letter)
    is_accented = letter < "\u0180" and unicodedata.normalize("NFD", letter)[0].isascii()
    if letter.isascii() or is_accented or letter in _LATIN:
        return letter
    for form, command in (("<super>", "textsuperscript"), ("<sub>", "textsubscript")):
        if unicodedata.decomposition(letter).startswith(form):
            return rf"\{command}{{{''.join(map(_letter, plain))}}}"
    if plain in set(_GREEK):
        name = unicodedata.name(plain).split()[-1].lower().replace("lamda", "lambda")
        return rf"$\{name.capitalize() if plain.isupper() else name}$"
    # pdfLaTeX has no font for it, and would stop.
    return rf"\ifdefined\Umathcode {letter}\else{{[}}U+{ord(letter):04X}{{]}}\fi{{}}"
