"""A page laid out in inches from its top left corner, and saved reproducibly.

A fixed layout is drawn once for each format; matplotlib's layout engines draw it several times.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from sparsemeta.reporting.figures.labels import Spec, listed
from sparsemeta.reporting.figures.style import INK, MUTED, RULE, Style
from sparsemeta.support.files import atomic

WIDTH, MARGIN = 7.2, 0.08  # inches: the text width of a journal page
TEXT, SMALL = 7.5, 6.0  # points
DPI = 200
_LEGEND_ROW, _HANDLE = 0.135, 0.3

_SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",  # ships with matplotlib, so pages are the same everywhere
    "font.size": TEXT,
    "text.color": INK,
    "text.hinting": "no_hinting",  # so that a PNG's text is as wide as a PDF's
    "text.parse_math": False,
    "axes.edgecolor": RULE,
    "axes.linewidth": 0.5,
    "pdf.fonttype": 42,
    "xtick.color": RULE,
    "ytick.color": RULE,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 6.5,
    "ytick.labelsize": 6.5,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "xtick.major.pad": 2,
    "ytick.major.pad": 2,
}
# From Matplotlib 3.11, a ligature has a PDF embed its font a second time, which is slow.
_NO_LIGATURES = {"fontfeatures": ["-liga"]} if hasattr(Text, "set_fontfeatures") else {}
_FORMATS: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 4}},
    "pdf": {"metadata": {"Creator": "sparsemeta", "Producer": None, "CreationDate": None}},
}

Legend = Mapping[str, Sequence[tuple[str, Style]]]  # heading -> entries; a heading may be empty


def house_style() -> Any:
    """The context to draw and save in. It overrides the user's matplotlibrc."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    return mpl.rc_context(defaults | _SETTINGS)


def text_width(text: str, size: float) -> float:
    """In inches, without rendering or kerning."""
    return size / 72 * sum(map(_advance, text))


@cache
def _advance(letter: str) -> float:
    """A letter's width as a share of the font size."""
    font = font_manager.get_font(font_manager.findfont(_SETTINGS["font.family"]))
    if not font.get_char_index(ord(letter)):
        return 1.0
    font.set_size(100, 72)
    glyph = font.load_char(ord(letter))
    return glyph.linearHoriAdvance / 65536 / 100


def wrapped(text: str, width: float, size: float) -> list[str]:
    lines: list[str] = []
    for word in text.split(" ") if text else ():
        if lines and text_width(joined := f"{lines[-1]} {word}", size) <= width:
            lines[-1] = joined
        elif word:
            lines.append(word)
    return lines


def packed(phrases: Sequence[str], width: float, size: float) -> list[str]:
    """Lines of phrases, which break within a phrase only if it is too long for a line."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and text_width(joined := f"{lines[-1]};  {phrase}", size) <= width:
            lines[-1] = joined
        else:
            lines += wrapped(phrase, width, size)
    return lines


def line_height(size: float) -> float:
    return 1.25 * size / 72


class Canvas:
    """Content is added from the top down; `top` is how far it has got."""

    def __init__(self, title: str, width: float = WIDTH) -> None:
        self.figure = Figure(figsize=(width, 1), dpi=DPI)
        self.width, self.top = width, MARGIN
        self._boxes: list[tuple[Axes, float, float, float, float]] = []
        # Inches, with y running down from the top edge whatever the final height is.
        self._flip = mpl.transforms.Affine2D()
        self.inches = self._flip + self.figure.dpi_scale_trans
        self.paragraph(title, size=8.5, color=INK, weight="bold")
        self.top += 0.08

    def text(self, x: float, y: float, text: str, size: float = TEXT, **look: Any) -> None:
        look = {"va": "center_baseline", "rotation_mode": "anchor"} | _NO_LIGATURES | look
        self.figure.text(x, y, text, size=size, transform=self.inches, **look)

    def lines(self, x: float, y: float, lines: Iterable[str], size: float, **look: Any) -> None:
        for place, line in enumerate(lines):
            self.text(x, y + (place + 0.5) * line_height(size), line, size, **look)

    def paragraph(self, text: str, size: float = SMALL, **look: Any) -> None:
        room = (self.width - 2 * MARGIN) / (1.14 if look.get("weight") == "bold" else 1)
        lines = wrapped(text, room, size)
        self.lines(MARGIN, self.top, lines, size, **{"color": MUTED} | look)
        self.top += len(lines) * line_height(size)

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1))
        self._boxes.append((axes, left, top, width, height))
        return axes

    def legend(self, groups: Legend) -> None:
        """A column for each headed group; a single group without a heading flows in rows."""
        room = self.width - 2 * MARGIN
        columns = [(heading, list(entries)) for heading, entries in groups.items()]
        if list(groups) == [""]:
            entries = columns[0][1]
            depth = -(-len(entries) // max(int(room / _column_width("", entries)), 1))
            columns = [("", entries[at : at + depth]) for at in range(0, len(entries), depth)]
        while columns:
            widths = [_column_width(*column) for column in columns]
            while len(widths) > 1 and sum(widths) > room:
                widths.pop()
            left = (self.width - sum(widths)) / 2
            depths = []
            for width in widths:
                depths.append(self._legend_column(left, *columns.pop(0)))
                left += width
            self.top += max(depths) + 0.06

    def _legend_column(self, left: float, heading: str, entries: list[tuple[str, Style]]) -> float:
        y = self.top + _LEGEND_ROW / 2
        if heading:
            self.text(left, y, heading, 6.5, color=MUTED)
            y += _LEGEND_ROW
        for label, style in entries:
            xs = [left, left + _HANDLE / 2, left + _HANDLE]
            handle = Line2D(xs, [y] * 3, markevery=[1], transform=self.inches, **style.keywords())
            self.figure.add_artist(handle)
            self.text(left + _HANDLE + 0.05, y, label, 7)
            y += _LEGEND_ROW
        return y - _LEGEND_ROW / 2 - self.top

    def finish(self) -> Figure:
        """Cut the page to its content."""
        page = self.top + MARGIN
        self.figure.set_size_inches(self.width, page)
        self._flip.clear().scale(1, -1).translate(0, page)
        for axes, left, top, width, height in self._boxes:
            bottom = 1 - (top + height) / page
            axes.set_position((left / self.width, bottom, width / self.width, height / page))
        return self.figure


def _column_width(heading: str, entries: Sequence[tuple[str, Style]]) -> float:
    labels = max(text_width(label, 7) for label, _ in entries)
    return max(text_width(heading, 6.5), _HANDLE + 0.05 + labels) + 0.16


def notice(spec: Spec) -> Figure:
    """What stands in for a figure none of whose cells is in the run."""
    wanted = "; ".join(
        f"{column}: {', '.join(map(str, listed(levels)))}"
        for column, levels in spec["where"].items()
    )
    canvas = Canvas(spec["heading"])
    canvas.paragraph(f"This run has no results for this figure. It needs {wanted}.", TEXT)
    return canvas.finish()


def save(figure: Figure, paths: Iterable[Path]) -> None:
    """Write PNG or PDF files with no date or version in them."""
    for path in paths:
        kind = path.suffix[1:]
        with atomic(path) as scratch, _without_layout_tables() if kind == "pdf" else nullcontext():
            figure.savefig(scratch, format=kind, dpi=DPI, **_FORMATS[kind])


@contextmanager
def _without_layout_tables() -> Iterator[None]:
    """A PDF places each glyph itself, yet most of embedding a font is trimming its rules for that.

    Matplotlib has no setting for the tables to drop, so this adds to fontTools' default.
    """
    from fontTools.subset import Options  # type: ignore[import-untyped]

    dropped: list[str] = getattr(Options, "_drop_tables_default", [])
    count = len(dropped)
    dropped += ["GSUB", "GPOS", "GDEF", "MATH", "kern"]
    try:
        yield
    finally:
        del dropped[count:]
