"""The jobs that write the leaderboard and the study of a corpus."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from sparsemeta.reporting.tables import Table, escape, write_tables
from sparsemeta.reporting.templating import template
from sparsemeta.simulation.interval_score import BOUND
from sparsemeta.simulation.results import read
from sparsemeta.simulation.streams import stream
from sparsemeta.studies.leaderboard import aims, corpus_checks, ranking, tables
from sparsemeta.studies.leaderboard.corpus import read_corpus
from sparsemeta.studies.leaderboard.design import GRID, LEAD, entrants, weighted_cells
from sparsemeta.studies.leaderboard.outcomes import Drawn, gather, read_part
from sparsemeta.studies.leaderboard.prediction import predictions
from sparsemeta.studies.leaderboard.settings import SETTINGS
from sparsemeta.support.files import write_text
from sparsemeta.support.job import Job
from sparsemeta.support.wording import MEASURE_NAMES, joined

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
    "Pairwise70 (Arai 2025). RIB's prior was tuned on the tuning half, and also on cells of the "
    "thesis's rare-event grid, so that grid and the setting Martin (2020) are not held out for it. "
    "It was revised once after an earlier prior had been scored on the held-out half."
)


def write(job: Job, parts: Sequence[Mapping[str, Any]], half: str, with_hksj: list[str]) -> None:
    """Each part has what `read_part` takes."""
    results = _results(parts, half, entrants(with_hksj))
    rows = ranking.board({key: found for key, found in results.items() if key[0] != GRID})
    grid = [aims.by_cell(found) for (name, _), found in results.items() if name == GRID]
    made = {
        "board": tables.board_table(rows),
        "overall": tables.overall_table(ranking.overall(rows)),
        "aims": tables.aims_table(aims.judge(results), f"The aims for {LEAD}"),
        "settings": tables.settings_table(results),
        GRID: Table("The sample of the thesis's grid", pd.concat(grid or [pd.DataFrame()])),
    }
    write_tables(made, job.outputs)
    notes = [_RULES, _CREDIT.format(half=half.replace("_", "-")), *_left_off(rows), _cost(parts)]
    first = rows[rows.setting == rows.setting.iloc[0]]
    boards = [
        tables.one_board(
            own, f"{tables.titles(own.setting).iloc[0]}: {MEASURE_NAMES[str(measure)]}s"
        )
        for measure, own in first.groupby("measure")
    ]
    sections = [*boards, made["aims"], tables.losses_table(rows), made["overall"], made["settings"]]
    opening = (
        "# The leaderboard\n\nEvery method is fitted to the same simulated meta-analyses. "
        "[board.html](board.html) has every setting, to sort and filter in a browser, and "
        "[tables/board.csv](tables/board.csv) has the numbers. Results on a corpus of real "
        "meta-analyses, if one was supplied, are in [corpus](corpus/README.md)."
    )
    text = [opening, *map(escape, notes), *(table.markdown().rstrip() for table in sections)]
    write_text(job.output("README.md"), "\n\n".join(text).replace("\n### ", "\n## ") + "\n")
    write_text(job.output("board.html"), _page(rows, notes))


def write_corpus(
    job: Job, corpus: Mapping[str, Any], methods: Sequence[str], fitted_to: str, seed: int
) -> None:
    """`corpus` is the config's section, and `fitted_to` the half behind the generator."""
    try:
        trials = read_corpus(corpus["path"], corpus["half"])
    except ValueError as error:
        raise SystemExit(f"leaderboard_corpus.path: {error}") from None
    predicted = predictions(trials, methods, corpus["predicted"], stream(seed, {"left": "out"}))
    judged = corpus_checks.on_real_designs(trials, fitted_to, corpus["replicates"], seed)
    realism = corpus_checks.realism(trials, fitted_to, seed)
    made = {
        "prediction": tables.prediction_table(predicted),
        "real_designs": tables.aims_table(judged, "The aims, on real arm sizes and risks"),
        "realism": Table("The generator beside the corpus", realism.round(2)),
    }
    write_tables(made, job.outputs)
    opening = (
        f"# The leaderboard on real meta-analyses\n\nThese figures are from "
        f"{trials.number.nunique():,} meta-analyses in {trials.review.nunique():,} reviews (half: "
        f"`{corpus['half']}`). docs/rib.md explains each table, and credits the "
        "corpus behind the published run."
    )
    text = "\n\n".join([opening, *(table.markdown().rstrip() for table in made.values())])
    write_text(job.output("README.md"), text.replace("\n### ", "\n## ") + "\n")


def _results(
    parts: Sequence[Mapping[str, Any]], half: str, with_hksj: Sequence[str]
) -> ranking.Results:
    groups: dict[tuple[str, str], list[Drawn]] = {}
    for part in parts:
        for drawn in read_part(part, with_hksj):
            groups.setdefault((drawn.cell["setting"], drawn.cell["measure"]), []).append(drawn)

    def weights(name: str, count: int) -> list[float]:
        return [1 / count] * count if name == GRID else [w for _, w in weighted_cells(name, half)]

    return {key: gather(drawn, weights(key[0], len(drawn))) for key, drawn in groups.items()}


def _cost(parts: Sequence[Mapping[str, Any]]) -> str:
    times = pd.concat(read(part["performance"], ["value", "n"], metric="seconds") for part in parts)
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
        measures={measure: MEASURE_NAMES[measure] for measure in dict.fromkeys(rows.measure)},
        rows=[
            {"setting": setting, "measure": measure, "text": cells, "keys": numbers}
            for setting, measure, cells, numbers in zip(
                rows.setting, rows.measure, text.values.tolist(), keys.values.tolist(), strict=True
            )
        ],
    )
