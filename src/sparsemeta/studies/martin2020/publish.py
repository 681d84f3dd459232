"""What the thesis adds to the snapshot: a summary of its metrics, and the front page."""

from pathlib import Path

import pandas as pd

from sparsemeta.reporting.scorecard.card import Scorecard
from sparsemeta.reporting.tables import escape
from sparsemeta.studies.martin2020.run import CHAPTER_8, ThesisRun

_METRICS = ("tau2_bias", "tau2_mse", "tau2_zero", "theta_bias", "theta_mse", "failed")
_INTERVALS = ("wald", "t", "hksj", "mkh")


def finish(source: Path, staged: Path, snapshot: Path) -> None:
    """Add to the files in `staged`, from the run in `source`. `snapshot` has the other studies."""
    run = ThesisRun(source / "performance.parquet", source / "scenarios.parquet")
    _summary(run).to_csv(staged / "summary.csv", float_format="%.4g", lineterminator="\n")
    (staged / "README.md").write_text(_index(staged, snapshot), encoding="utf-8")


def _summary(run: ThesisRun) -> pd.DataFrame:
    """The main metrics of each method in each scenario, at Chapter 8's other settings."""
    wides = {metric: run.by_method(metric, **CHAPTER_8) for metric in _METRICS}
    for interval in _INTERVALS:
        wides[f"coverage_{interval}"] = run.by_method("coverage", interval=interval, **CHAPTER_8)
    columns = {name: wide.stack() for name, wide in wides.items() if not wide.empty}
    return pd.DataFrame(columns).droplevel(list(CHAPTER_8)).sort_index()


def _index(staged: Path, snapshot: Path) -> str:
    cards = {"": Scorecard.read(staged / "scorecard.json")} | {
        f"{path.parent.name}/": Scorecard.read(path)
        for path in sorted(snapshot.glob("*/scorecard.json"))
    }
    further = [_link(staged / "corrected.md", staged)]
    further += [_link(path, snapshot) for path in sorted(snapshot.glob("*/README.md"))]
    blocks = [
        "# Published results",
        "`snakemake publish` writes this snapshot from the full runs. Beside each study's page, "
        "scorecard.json has every printed number and ours.",
        "## What replicates",
        *(f"[{c.paper}]({at}replication.md). {escape(c.verdict())}" for at, c in cards.items()),
        "## Beyond the papers",
        "\n".join(further),
        "## Metrics",
        "[summary.csv](summary.csv) has the main metrics of each method in each scenario, with "
        "baseline variance 0.1, binomial counts, uniform sizes, the constant correction and "
        "converged solvers, which the figures use too.",
        "## Tables",
        "Each is also there as CSV.",
        "\n".join(_link(path, staged) for path in _in_order(staged, "tables/*.md")),
        "## Figures",
        *(
            f"![Figure 8.{path.stem.rpartition('_')[2]}](figures/{path.name})"
            for path in _in_order(staged, "figures/figure_8_*.png")
        ),
    ]
    return "\n\n".join(blocks) + "\n"


def _link(page: Path, folder: Path) -> str:
    title = page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
    return f"- [{title}]({page.relative_to(folder).as_posix()})"


def _in_order(folder: Path, pattern: str) -> list[Path]:
    """8.2 comes before 8.10, and what has no number comes last."""

    def rank(path: Path) -> tuple[bool, list[int], str]:
        numbers = [int(part) for part in path.stem.split("_") if part.isdecimal()]
        return not numbers, numbers, path.stem

    return sorted(folder.glob(pattern), key=rank)
