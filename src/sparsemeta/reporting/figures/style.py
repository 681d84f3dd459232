"""How each method looks, the same in every figure.

Colour tells the family and the marker tells the member, so a figure also reads in grey. The
colours are those of Okabe and Ito (2008) and Tol (2021), chosen for colour-blind readers. Markers
are mostly hollow, so that methods with equal values show through each other.
"""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sparsemeta.estimators.registry import all_methods

BLUE, SKY, GREEN, PINK = "#0072B2", "#56B4E9", "#009E73", "#CC79A7"
ORANGE, RED, BLACK = "#E69F00", "#D55E00", "#000000"
INDIGO, WINE, OLIVE = "#332288", "#882255", "#999933"
INK, MUTED, RULE, GRID = "#1A1A1A", "#555555", "#999999", "#E8E8E8"

PALETTE = (BLUE, RED, GREEN, ORANGE, PINK, BLACK, SKY, INDIGO, OLIVE, WINE)
MARKERS = ("o", "s", "^", "v", "D", "x", "+", "<", ">", "p", "*", "h")
LINES: dict[str, Any] = {
    "solid": "-",
    "dashed": (0, (4, 1.6)),
    "dotted": (0, (1, 1.4)),
    "dashdot": (0, (5, 1.4, 1, 1.4)),
    "none": "none",
}
_DASHES = ("solid", "dashed", "dotted", "dashdot")

FAMILY_COLOURS = {
    "moments": BLUE,
    "non-truncated": SKY,
    "likelihood": GREEN,
    "Bayesian": PINK,
    "conditional": ORANGE,
    "one-stage": RED,
    "quadrature": INDIGO,
    "count models": OLIVE,
    "beta-binomial": WINE,
    "exact": MUTED,
    "common effect": BLACK,
}


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str
    line: str = "solid"
    filled: bool = False

    def keywords(self) -> dict[str, Any]:
        """The arguments of a matplotlib line."""
        return {
            "color": self.colour,
            "linestyle": LINES[self.line],
            "linewidth": 1.0 if self.filled else 0.7,
            "marker": self.marker,
            "markersize": 3.2 if self.filled else 3.8,
            "markeredgewidth": 0.65,
            "markerfacecolor": self.colour if self.filled else "none",
        }


_FILLED = ("one-stage", "quadrature", "beta-binomial")
# For methods that are set beside their own family, where one colour would tell nothing.
_NAMED_COLOURS = {
    "blue": BLUE,
    "sky": SKY,
    "green": GREEN,
    "pink": PINK,
    "orange": ORANGE,
    "red": RED,
    "black": BLACK,
    "indigo": INDIGO,
    "wine": WINE,
    "olive": OLIVE,
}


class _Families(Mapping[str, str]):
    """Each method's family, read afresh since a plug-in may be registered at any time."""

    def __getitem__(self, name: str) -> str:
        return {method.name: method.family for method in all_methods()}[name]

    def __iter__(self) -> Iterator[str]:
        return (method.name for method in all_methods())

    def __len__(self) -> int:
        return len(all_methods())


FAMILIES = _Families()


def method_style(name: str) -> Style:
    """The look in the method's entry. A plug-in's method takes its family's next free marker.

    One that the registry doesn't know, as in results from a plug-in, is a family of its own.
    """
    family = FAMILIES.get(name, name)
    relatives = {method.name: method.look for method in all_methods() if method.family == family}
    colour = FAMILY_COLOURS.get(family, PALETTE[zlib.crc32(family.encode()) % len(PALETTE)])
    if look := relatives.get(name):
        own_colour = _NAMED_COLOURS[look.colour] if look.colour else colour
        return Style(own_colour, look.marker, look.line, family in _FILLED)
    place = [*relatives, name].index(name)
    dashes = _DASHES[place % len(_DASHES)]
    return Style(colour, MARKERS[place % len(MARKERS)], dashes, family in _FILLED)


def method_order(name: str) -> tuple[int, int]:
    """A sort key that keeps families together, in the legend's order, and unknown names last."""
    families = list(dict.fromkeys([*FAMILY_COLOURS, *(method.family for method in all_methods())]))
    if name not in FAMILIES:
        return len(families), 0
    return families.index(FAMILIES[name]), list(FAMILIES).index(name)


def series_styles(levels: list[Any]) -> dict[Any, Style]:
    """Methods keep their own style; other series take colours that no method here has taken."""
    styles = {level: method_style(level) for level in levels if level in FAMILIES}
    taken = {style.colour for style in styles.values()}
    colours = [colour for colour in PALETTE if colour not in taken] or list(PALETTE)
    for place, level in enumerate(level for level in levels if level not in FAMILIES):
        dashes = _DASHES[place // len(colours) % len(_DASHES)]
        styles[level] = Style(colours[place % len(colours)], MARKERS[place % len(MARKERS)], dashes)
    return styles


def variant(style: Style, place: int) -> Style:
    """The style for the `place`th level of a second series column, such as a pooling rule."""
    return replace(style, line=_DASHES[place % len(_DASHES)], filled=place % 2 == 0)
