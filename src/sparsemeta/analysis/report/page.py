"""The report as one HTML file that needs no script and no network, and a notebook's tables."""

import base64
from pathlib import Path
from typing import TYPE_CHECKING

from sparsemeta.analysis.report.contents import Contents
from sparsemeta.analysis.report.sections import Section, with_symbols
from sparsemeta.reporting.templating import template
from sparsemeta.support.files import write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_INCHES = 9.5  # of a forest plot's lines, which fill a page once shrunk to its width
_PIXELS_AN_INCH = 112  # shows the plots' type at about the size of the tables'


def write_page(contents: Contents, path: str | Path) -> None:
    page = template("report.html", symbols=with_symbols, image=_image)
    write_text(path, page.render(vars(contents)))


def notebook_html(contents: Contents) -> str:
    sections = [Section("", notes=contents.notes)]
    sections += [block.section for block in contents.overview]
    for chapter in contents.chapters:
        notes = [chapter.settings, *(f"Warning: {warning}" for warning in chapter.warnings)]
        sections.append(Section(chapter.heading, chapter.answer, notes=notes))
        sections += [block.section for block in chapter.blocks]
    return template("notebook.html", symbols=with_symbols).render(sections=sections)


def _image(figure: "Figure") -> dict[str, str | int]:
    from sparsemeta.reporting.figures.output import as_bytes

    return {
        "source": "data:image/svg+xml;base64," + base64.b64encode(as_bytes(figure, "svg")).decode(),
        "width": round(_PIXELS_AN_INCH * figure.get_figwidth()),
    }
