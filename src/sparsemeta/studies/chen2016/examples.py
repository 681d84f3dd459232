"""Real data in place of the supplement's Figure 13, whose trials' results it does not list."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from sparsemeta import jobs
from sparsemeta.analysis.bivariate.api import bivariate
from sparsemeta.readers.cases import case_path
from sparsemeta.reporting.figures.forest import save
from sparsemeta.reporting.tables import Table, write_tables
from sparsemeta.support.files import by_name

_SHOWN = {
    "data": "Data",
    "method": "Method",
    "estimate1": "Effect 1",
    "estimate2": "Effect 2",
    "difference": "Difference",
    "difference_se": "SE",
    "ci_low": "95% from",
    "ci_high": "to",
    "status": "Status",
}


def write(tables: Sequence[Path], pngs: Sequence[Path], pdfs: Sequence[Path]) -> None:
    periodontal = bivariate(case_path("periodontal"), method="all")
    rosiglitazone = bivariate(case_path("rosiglitazone_mi"), case_path("rosiglitazone_death"))
    examples = {
        "periodontal": (periodontal, "Periodontal surgery: probing depth less attachment level"),
        "rosiglitazone": (rosiglitazone, "Rosiglitazone: infarction against cardiovascular death"),
    }
    for name, (result, title) in examples.items():
        figure = result.plot(title)
        for kind in ("png", "pdf"):
            save(figure, by_name([*pngs, *pdfs])[f"figure_13_{name}.{kind}"])
    frame = pd.DataFrame(
        {"data": name, **row} for name, (result, _) in examples.items() for row in result.rows()
    )
    notes = [
        "Periodontal: mean differences in mm (Berkey et al. 1998). Rosiglitazone: log risk ratios "
        "(Nissen and Wolski 2007), with 0.5 added to every cell of a trial that has an empty one. "
        "Its within-study correlations are unknown, so only MMoM applies."
    ]
    shown = frame[list(_SHOWN)].rename(columns=_SHOWN)
    formats = dict.fromkeys(_SHOWN.values(), ".4f")
    table = Table("Differences between two outcomes in real data", frame, notes, formats, shown)
    write_tables({"table_examples": table}, tables)


if __name__ == "__main__":
    jobs.run(write)
