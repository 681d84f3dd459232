"""The report as one HTML file that needs no script and no network, and a notebook's tables."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report import summary
from sparsemeta.analysis.report.answer import answer, basis, findings_section
from sparsemeta.analysis.report.outline import main_parts
from sparsemeta.analysis.report.sections import Section, with_symbols
from sparsemeta.reporting.templating import template
from sparsemeta.support.files import write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sparsemeta.analysis.report.contents import Contents

PLOT_INCHES = 9.5  # of a forest plot's lines, which fill a page once shrunk to its width
_PIXELS_AN_INCH = 112  # shows the plots' type at about the size of the tables'


def write_page(contents: "Contents", path: str | Path) -> None:
    page = template("report.html", symbols=with_symbols, image=_image)
    write_text(path, page.render(vars(contents)))


def notebook_html(outcomes: Sequence[Outcome]) -> str:
    first = outcomes[0]
    if len(outcomes) > 1:
        sections = [findings_section(outcomes)]
        sections += [summary.estimates_section(each, summary.heading(each)) for each in outcomes]
    else:
        sections = [part.section for part in main_parts(first, (), plots=False)]
    warnings = [
        f"Warning on {each.name}: {warning}" if len(outcomes) > 1 else f"Warning: {warning}"
        for each in outcomes
        for warning in each.warnings
    ]
    return template("notebook.html", symbols=with_symbols).render(
        answer=f"{answer(first)} {basis(first)}" if len(outcomes) == 1 else "",
        sections=[Section("", notes=[*first.trials.notes, *warnings]), *sections],
    )


def _image(figure: "Figure") -> dict[str, str | int]:
    from sparsemeta.reporting.figures.output import as_bytes

    return {
        "source": "data:image/svg+xml;base64," + base64.b64encode(as_bytes(figure, "svg")).decode(),
        "width": round(_PIXELS_AN_INCH * figure.get_figwidth()),
    }
