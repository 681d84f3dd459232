"""The job that writes the leaderboard."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from sparsemeta import jobs
from sparsemeta.core.measures import measure_named
from sparsemeta.estimators.registry import lookup
from sparsemeta.reporting.tables import Table, escape, write_tables
from sparsemeta.reporting.templating import template
from sparsemeta.simulation.interval_score import BOUND
from sparsemeta.simulation.results import about, read
from sparsemeta.simulation.stored import StoredShard
from sparsemeta.studies.leaderboard import aims, gunhan, ranking, tables
from sparsemeta.studies.leaderboard.contest import Drawn, gather, read_part
from sparsemeta.studies.leaderboard.design import GRID, GUNHAN_CHECK, weighted_cells
from sparsemeta.studies.leaderboard.entries import LEAD, entrants, entry_name
from sparsemeta.studies.leaderboard.settings import SETTINGS
from sparsemeta.support.files import write_text
from sparsemeta.support.wording import joined

_RULES = (
    "Entries are ranked by the interval score of their 95% interval for the log ratio: its width, "
    "plus 40 times the distance by which it misses the truth. Lower is better. Limits and "
    f"estimates are clipped at ±{BOUND}, and a failed fit is scored as that whole range. A data "
    "set with no event at all is scored for no one. Coverage, width, bias and RMSE leave out "
    "failed fits. Power is the share of intervals that exclude 1 on the true side. Times are CPU "
    "times within a batch. The two entries named No data ignore the trials."
)
_CREDIT = (
    "The generator like real reviews was fitted to the {half} half of 190 Cochrane reviews, from "
    "Pairwise70 (Arai 2025). RIB alone means RIB with its default, cautious prior. That was tuned "
    "on the tuning half, and also on cells of the thesis's rare-event grid, so that grid and the "
    "setting Martin (2020) are not held out for it. It was revised once after an earlier prior had "
    "been scored on the held-out half. The tied prior was fitted to both halves, and that of "
    "Bartoš et al. (2023) to the Cochrane database, so neither half is held out for them."
)


def write(
    performance: Sequence[Path],
    counts: Sequence[Path],
    fits: Sequence[Path],
    readme: Path,
    page: Path,
    board_tables: Sequence[Path],
    *,
    half: str,
    with_hksj: list[str],
) -> None:
    """The first three are the files of all the simulations that make up the board."""
    drawn = list(_drawn(performance, counts, fits, entrants(with_hksj)))
    checked = [each for each in drawn if each.cell["setting"] == GUNHAN_CHECK]
    results = _results((each for each in drawn if each.cell["setting"] != GUNHAN_CHECK), half)
    rows = ranking.board({key: found for key, found in results.items() if key[0] != GRID})
    grid = [aims.by_cell(found) for (name, _), found in results.items() if name == GRID]
    made = {
        "board": tables.board_table(rows),
        "overall": tables.overall_table(ranking.overall(rows)),
        "aims": tables.aims_table(aims.judge(results), f"The aims for {LEAD}"),
        "settings": tables.settings_table(results),
        GRID: Table("The sample of the thesis's grid", pd.concat(grid or [pd.DataFrame()])),
        GUNHAN_CHECK: gunhan.comparison(checked),
    }
    write_tables(made, board_tables)
    notes = [
        _RULES,
        _CREDIT.format(half=half.replace("_", "-")),
        *_left_off(rows),
        _cost(performance),
    ]
    first = rows[rows.setting == rows.setting.iloc[0]]
    boards = [
        tables.one_board(
            own, f"{tables.titles(own.setting).iloc[0]}: {measure_named(str(measure)).words}s"
        )
        for measure, own in first.groupby("measure")
    ]
    sections = [*boards, made["aims"], tables.losses_table(rows), made["overall"], made["settings"]]
    if checked:
        sections.append(made[GUNHAN_CHECK])
    opening = (
        "# The leaderboard\n\nEvery method is fitted to the same simulated meta-analyses. "
        "[board.html](board.html) has every setting, to sort and filter in a browser, and "
        "[tables/board.csv](tables/board.csv) has the numbers. Results on a corpus of real "
        "meta-analyses, if one was supplied, are in [corpus](corpus/README.md)."
    )
    text = [opening, *map(escape, notes), *(table.markdown().rstrip() for table in sections)]
    write_text(readme, "\n\n".join(text).replace("\n### ", "\n## ") + "\n")
    write_text(page, _page(rows, notes))


def _drawn(
    performance: Sequence[Path], counts: Sequence[Path], fits: Sequence[Path], with_hksj: list[str]
) -> Iterator[Drawn]:
    for run in (about(path)["run"] for path in performance):
        # A simulation's working files are in a folder named by its key.
        own_counts = [path for path in counts if path.parents[1].name == run["key"]]
        own_fits = [path for path in fits if path.parents[2].name == run["key"]]
        entries = {
            variant["label"]: entry_name(lookup(variant["method"]).at(variant["parameters"]))
            for variant in run["variants"]
        }
        yield from read_part(StoredShard(own_counts, own_fits), entries, with_hksj)


def _results(cells: Iterable[Drawn], half: str) -> ranking.Results:
    groups: dict[tuple[str, str], list[Drawn]] = {}
    for drawn in cells:
        groups.setdefault((drawn.cell["setting"], drawn.cell["measure"]), []).append(drawn)

    def weights(name: str, count: int) -> list[float]:
        return [1 / count] * count if name == GRID else [w for _, w in weighted_cells(name, half)]

    return {key: gather(drawn, weights(key[0], len(drawn))) for key, drawn in groups.items()}


def _cost(performance: Sequence[Path]) -> str:
    times = pd.concat(read(path, ["value", "n"], metric="seconds") for path in performance)
    return f"The {times.n.sum():,} fits took {times.value @ times.n / 60:.1f} minutes of CPU time."


def _left_off(rows: pd.DataFrame) -> list[str]:
    """A sentence on the entries that a setting lacks, though its measure has them elsewhere."""
    entries: set[str] = set()
    settings: dict[str, None] = {}
    for (name, measure), own in rows.groupby(["setting", "measure"], sort=False):
        if missing := set(rows.entry[rows.measure == measure]) - set(own.entry):
            entries |= missing
            settings[SETTINGS[str(name)].title] = None
    who, where = sorted(entries), "; ".join(settings)
    return [f"To save time, {joined(who)} did not run in: {where}."] if who else []


def _page(rows: pd.DataFrame, notes: Sequence[str]) -> str:
    text = tables.shown(rows, tables.MEASURED)
    keys = rows[["rank", "entry", *tables.MEASURED]].round(5).astype(object)
    keys = keys.where(keys.notna(), None)
    return template("leaderboard.html").render(
        notes=notes,
        headings=list(text),
        settings={name: SETTINGS[name] for name in dict.fromkeys(rows.setting)},
        measures={measure: measure_named(measure).words for measure in dict.fromkeys(rows.measure)},
        rows=[
            {"setting": setting, "measure": measure, "text": cells, "keys": numbers}
            for setting, measure, cells, numbers in zip(
                rows.setting, rows.measure, text.values.tolist(), keys.values.tolist(), strict=True
            )
        ],
    )


if __name__ == "__main__":
    jobs.run(write)
