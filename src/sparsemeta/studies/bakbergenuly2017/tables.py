"""Table I as printed and with the a_j of section 3.2."""

from collections.abc import Sequence
from pathlib import Path

from sparsemeta import jobs
from sparsemeta.reporting.tables import Table, write_tables
from sparsemeta.studies.bakbergenuly2017.examples import HEADINGS, computed

_NOTE = (
    "Heterogeneity is tau2 for DL and REML, and rho for the beta-binomial methods. Limits are at "
    "95%. Pooling is by inverse variance (iv) or by the adjusted Mantel-Haenszel method (mh)."
)


def write(tables: Sequence[Path]) -> None:
    title = "Diuretics and pre-eclampsia"
    made = {
        "table_1": _table(f"Table I. {title}, with a_j at an odds ratio of 1", "thesis"),
        "table_1_standard": _table(f"{title}, with each trial's own a_j", "standard"),
    }
    write_tables(made, tables)


def _table(title: str, convention: str) -> Table:
    frame = computed(convention).reset_index()
    shown = frame[["method", "pooling"]].rename(columns=str.capitalize)
    for name in ("heterogeneity", "log_or", "or"):
        cells = frame[[name, f"{name}_low", f"{name}_high"]].map("{:.3f}".format).to_numpy()
        shown[HEADINGS[name]] = [
            value if low == "nan" else f"{value} ({low}, {high})" for value, low, high in cells
        ]
    shown.insert(4, HEADINGS["length"], frame["length"])
    return Table(title, frame, [_NOTE], {HEADINGS["length"]: ".3f"}, shown)


if __name__ == "__main__":
    jobs.run(write)
