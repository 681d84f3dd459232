"""The usual symbols for risk of bias. Sign and lightness both differ, so they read in grey."""

from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

SPACING = 0.175  # inches between the centres of two symbols

_DIAMETER = 10.0  # points


class Symbol(NamedTuple):
    sign: str
    fill: str
    ink: str


SYMBOLS = {
    "low": Symbol("+", "#5cb85c", "#000000"),
    "unclear": Symbol("?", "#ffe766", "#000000"),
    "high": Symbol("\u2212", "#a31515", "#ffffff"),
}


def draw_symbol(figure: Figure, x: float, y: float, level: str) -> None:
    """Centred at a place given in shares of the figure."""
    sign, fill, ink = SYMBOLS[level]
    disc = Line2D([x], [y], marker="o", ms=_DIAMETER, mfc=fill, mec="#333333", mew=0.4)
    figure.add_artist(disc)
    figure.text(
        x, y, sign, color=ink, size=7.5, weight="bold", ha="center", va="center_baseline", zorder=3
    )
