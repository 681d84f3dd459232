"""The case studies' tables against the printed ones."""

from collections import Counter

import pytest

from sparsemeta.reporting.scorecard.checks import Verdict
from sparsemeta.studies.martin2020 import case_forests, cases
from sparsemeta.studies.martin2020.numbers import case_numbers
from sparsemeta.studies.martin2020.printed import stem

TABLES = [*(f"3.{n}" for n in range(1, 13)), "4.1", "4.2", "5.2", "6.1"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    directory = tmp_path_factory.mktemp("cases")
    paths = {number: directory / f"{stem(number)}.csv" for number in TABLES}
    cases.write(list(paths.values()))
    return paths


@pytest.mark.slow
def test_every_printed_number_is_matched_or_has_a_known_cause(written):
    numbers = list(case_numbers(written.get))
    missed = [number for number in numbers if number.verdict is Verdict.NOT_REPLICATED]
    noisy = [number for number in numbers if number.verdict is Verdict.WITHIN_NOISE]

    assert len(numbers) == 1314
    assert Verdict.NOT_CHECKABLE not in {number.verdict for number in numbers}
    assert all("DLb" in number.label for number in noisy)
    assert Counter(" ".join(number.note.split()[:3]).partition(":")[0] for number in missed) == {
        "Rounded twice": 6,
        "The printed I²": 11,
        "Misprint": 11,
        "The thesis's inner": 2,
        "The SD seems": 1,
    }


def test_forest_plots_hold_the_trials_and_the_printed_pooled_effects(written, monkeypatch):
    drawn = {}
    monkeypatch.setattr(case_forests, "forest_plot", lambda lines, **_: lines)
    monkeypatch.setattr(case_forests, "save", lambda lines, path: drawn.update({path.stem: lines}))
    outputs = tuple(written["3.1"].with_name(f"figure_3_{n}.png") for n in range(1, 7))
    case_forests.draw(list(written.values()), outputs)

    trials = [sum(line.kind != "pooled" for line in lines) for lines in drawn.values()]
    assert trials == [42, 42, 18, 61, 24, 3]  # Table 3.12
    line = next(line for line in drawn["figure_3_3"] if line.label == "BM, t")
    assert (line.estimate, line.low, line.high) == pytest.approx((-0.94, -1.44, -0.43), abs=0.005)
