"""Rewrite the table in results.md from that of the metrics: `python docs/update_metrics.py`."""

import re
from pathlib import Path

from sparsemeta.simulation.metric_table import METRICS, Metric

PAGE = Path(__file__).with_name("results.md")
HEADER = "| `metric` | Meaning | Monte Carlo error | A failed fit | Better | Elsewhere |\n"
GROUPS = {"thesis": "", "standard": "†", "other": "‡"}


def row(alike: list[Metric]) -> str:
    first = alike[0]
    cells = [
        ", ".join(f"`{metric.name}`{GROUPS[metric.group]}" for metric in alike),
        first.meaning.removesuffix(" of the effect") if len(alike) > 1 else first.meaning,
        first.average.value,
        first.failed_fit.value,
        first.better,
        "; ".join(f"{report}: `{column}`" for report, column in first.columns.items()),
    ]
    return f"| {' | '.join(cells)} |\n"


def updated(page: str) -> str:
    """The same measure of accuracy has one row for all the parameters."""
    rows: dict[tuple[str, str], list[Metric]] = {}
    for metric in METRICS:
        measure = metric.meaning.partition(" of the estimate of ")[0]
        rows.setdefault((measure, metric.group), []).append(metric)
    table = HEADER + "|---|---|---|---|---|---|\n" + "".join(map(row, rows.values()))
    return re.sub(r"^\| `metric` \| Meaning.*\n(\|.*\n)*", table, page, count=1, flags=re.M)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
