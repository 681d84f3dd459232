import numpy as np
import pytest

from sparsemeta.studies.leaderboard.aims import judge
from sparsemeta.studies.leaderboard.contest import Drawn, gather
from sparsemeta.studies.leaderboard.ranking import board


def cell(theta, has_event=True, **intervals):
    """Each entry has estimates and a half-width."""
    answers = {name: centre + np.c_[[0, -half, half]] for name, (centre, half) in intervals.items()}
    has_event = np.broadcast_to(has_event, len(theta))
    return Drawn({}, theta, has_event, answers, dict.fromkeys(answers, 0.001))


def test_a_weighted_mean_has_the_error_that_repeated_runs_show():
    rng = np.random.default_rng(0)

    def run():
        strata = [
            cell(rng.normal(centre, sd, 40), rng.random(40) < share)
            for centre, sd, share in ((0, 1, 0.5), (3, 2, 1))
        ]
        contest = gather(strata, [0.8, 0.2])
        return contest.mean(contest.theta)

    values, errors = np.array([run() for _ in range(1500)]).T
    assert values.mean() == pytest.approx(3 * 0.2 / (0.8 * 0.5 + 0.2), abs=0.03)
    assert np.sqrt((errors**2).mean()) == pytest.approx(values.std(), rel=0.06)


def test_ties_are_judged_on_the_same_data():
    noise = np.random.default_rng(0).normal(size=500)
    entries = {"A": (noise, 2), "Shuffled": (noise[::-1] * 1.02, 2)}
    drawn = cell(np.zeros(500), **entries)
    drawn.answers["Just worse"] = drawn.answers["A"] + np.c_[[0, 0, 0]]
    drawn.answers["Just worse"][2, np.abs(noise) < 1] += 0.2
    rows = board({("no_effect", "OR"): gather([drawn], [1.0])}).set_index("entry")
    a, worse = rows.loc["A"], rows.loc["Just worse"]
    assert worse.score - a.score < a.score_mcse
    assert a["rank"] == rows.loc["Shuffled", "rank"] < worse["rank"]
    assert a.tied


def test_a_failed_fit_is_penalised_and_a_data_set_without_events_is_not_scored():
    estimates = np.array([1.0, 3.0, np.nan, np.nan])
    drawn = cell(np.ones(4), np.array([True, True, True, False]), A=(estimates, 0.5))
    row = board({("ratio_2", "OR"): gather([drawn], [1.0])}).set_index("entry").loc["A"]
    found = row[["score", "coverage", "failed", "power", "bias", "rmse", "width"]].tolist()
    assert found == pytest.approx([(1 + 61 + 11) / 3, 0.5, 1 / 3, 2 / 3, 1, 2**0.5, 1])


@pytest.mark.parametrize(("half_width", "verdict"), [(0.9, "met"), (0.99, "missed")])
def test_the_lead_is_held_to_the_best_rival(half_width, verdict):
    zeros = np.zeros(10)
    widths = {"RIB": half_width, "FB": 1.0, "BGLMM": 2.0, "MH": 0.5}
    drawn = cell(zeros, **{name: (zeros, half) for name, half in widths.items()})
    row = judge({("realistic", "RR"): gather([drawn], [1.0])}).iloc[0]
    assert (row.value, row.verdict) == (pytest.approx(half_width), verdict)
    assert "rival FB" in row.beside
    assert "others MH" in row.beside
