"""A study's page: what it found, an explorer of the results, its tables, figures and scorecard.

The page works from disk. It needs only the files beside it.
"""

import os
import re
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

from sparsemeta.reporting.ranking import TIES
from sparsemeta.reporting.scorecard.card import KEY, Scorecard, count, numbers_table
from sparsemeta.reporting.table_layout import fit_table
from sparsemeta.reporting.templating import template
from sparsemeta.support.files import write_text

_DOWNLOADS = {"CSV": ".csv", "Markdown": ".md", "LaTeX": ".tex"}
_DEFAULT_CHAPTERS = {"Tables": ["*.md"], "Figures": ["*.png"]}
_OTHER_CHAPTER = "Further results"


@dataclass(frozen=True)
class Exhibit:
    """A table, which has a `body`, or a figure, which has a `size`."""

    name: str
    title: str
    address: str
    body: str = ""
    size: tuple[int, int] | None = None
    downloads: Mapping[str, str] = field(default_factory=dict)

    @property
    def headline(self) -> str:
        """A caption's number and first sentence."""
        first = re.match(r"(Figure \S+ )?.*?\.(?= |$)", self.title)
        return first[0] if first else self.title


@dataclass(frozen=True)
class Opening:
    """What stands above the contents."""

    title: str
    basis: str = ""  # what was run, for a study with no scorecard to say so
    found: Sequence[str] = ()
    figure: str | None = None  # the stem of one of the exhibits
    precision: str = ""


def write(
    page: Path,
    opening: Opening,
    exhibits: Sequence[Path],
    card: Scorecard | None = None,
    chapters: Mapping[str, Sequence[str]] | None = None,
    captions: Mapping[str, str] | None = None,
) -> None:
    """`exhibits` are PNG figures, and tables in their forms. The explorer lies beside `page`.

    `chapters` maps a heading to patterns of file names, and `captions` a figure's stem to its text.
    """
    shown = [path for path in exhibits if path.suffix in (".md", ".png")]
    grouped = {
        heading: [_exhibit(path, page.parent, captions or {}, exhibits) for path in paths]
        for heading, paths in _by_chapter(shown, chapters or _DEFAULT_CHAPTERS).items()
    }
    figures = {each.name: each for chapter in grouped.values() for each in chapter if each.size}
    study = template("study.html", markdown=_html, verdicts=count, numbers_table=numbers_table)
    first = figures.get(opening.figure or "")
    write_text(
        page,
        study.render(opening=opening, first=first, card=card, chapters=grouped, key=KEY, ties=TIES),
    )


def _html(markdown: str) -> Markup:
    return Markup(_markdown().render(markdown))


@cache
def _markdown() -> MarkdownIt:
    """Its tables scroll on a screen, and are fitted to the page in print."""
    macros: Any = template("fitted.html").module

    def table_open(_: Any, tokens: Sequence[Token], start: int, *unused: Any) -> str:
        rows: list[list[str]] = []
        words = set()
        for token in tokens[start:]:
            if token.type == "table_close":
                break
            if token.type == "tr_open":
                rows.append([])
            elif token.type == "th_open" and "right" not in str(token.attrGet("style")):
                words.add(len(rows[-1]))
            elif token.type == "inline":
                rows[-1].append("".join(part.content for part in token.children or ()))
        return str(macros.opening(fit_table(rows[0], rows[1:], words)))

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    parser.add_render_rule("table_open", table_open)
    parser.add_render_rule("table_close", lambda *_: "</table></div>\n")
    return parser


def _by_chapter(
    files: Sequence[Path], chapters: Mapping[str, Sequence[str]]
) -> dict[str, list[Path]]:
    """Within a chapter, tables come before figures, then by pattern, and 8.2 before 8.10."""
    grouped: dict[str, list[Path]] = {}
    left = sorted(set(files), key=lambda path: re.sub(r"\d+", lambda d: d[0].zfill(6), path.stem))
    for heading, patterns in {**chapters, _OTHER_CHAPTER: ["*"]}.items():
        found = dict.fromkeys(p for pattern in patterns for p in left if fnmatch(p.name, pattern))
        left = [path for path in left if path not in found]
        if found:
            grouped[heading] = sorted(found, key=lambda path: path.suffix)
    return grouped


def _exhibit(
    path: Path, directory: Path, captions: Mapping[str, str], files: Sequence[Path]
) -> Exhibit:
    def address(target: Path) -> str:
        return quote(Path(os.path.relpath(target, directory)).as_posix())

    if path.suffix == ".png":
        with path.open("rb") as image:
            size = struct.unpack(">II", image.read(24)[16:])
        title = captions.get(path.stem, path.stem.replace("_", " ").capitalize())
        return Exhibit(path.stem, title, address(path), size=size)
    heading, _, body = path.read_text(encoding="utf-8").partition("\n")
    title = Markup(_markdown().renderInline(heading.lstrip("# ")))
    forms = {kind: path.with_suffix(suffix) for kind, suffix in _DOWNLOADS.items()}
    downloads = {kind: address(form) for kind, form in forms.items() if form in files}
    return Exhibit(path.stem, title, address(path), body=body, downloads=downloads)
