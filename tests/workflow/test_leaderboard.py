"""The leaderboard as a study, in a copy of the project."""

import pandas as pd

PLUGIN = """
import sparsemeta

@sparsemeta.method("Blind", batch=True)
def blind(trials):
    zeros = 0.0 * trials.ai[:, 0]
    return {"estimate": zeros, "ci_low": zeros - 1, "ci_high": zeros + 1}
"""
SMALL = ["--config", "leaderboard={methods: [MH], settings: [no_effect]}"]


def test_a_plug_in_joins_by_one_line_and_only_its_own_fits_run(fresh):
    fresh.snakemake("leaderboard", "--cores", "1", *SMALL)
    before = {path: (fresh / path).stat().st_mtime_ns for path in fresh.stored()}

    (fresh / "blind.py").write_text(PLUGIN)
    fresh.append("config/smoke.yaml", "plugins: [blind.py]\n")
    fresh.snakemake("leaderboard", "--cores", "1", *SMALL)
    added = fresh.stored().keys() - before.keys()
    assert {path.parent.name for path in added if "fits" in path.parts} == {"Blind"}
    assert {path: (fresh / path).stat().st_mtime_ns for path in before} == before

    board = pd.read_csv(fresh / "reports/smoke/leaderboard/tables/board.csv")
    blind = board[board.entry == "Blind"]
    assert blind[["score", "coverage", "type_1"]].round(9).values.tolist() == [[2, 1, 0]] * 2
    assert "Blind" in (fresh / "reports/smoke/leaderboard/board.html").read_text(encoding="utf-8")
