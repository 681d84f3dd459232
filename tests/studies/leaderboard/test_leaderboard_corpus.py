import numpy as np
import pandas as pd
import pytest
from scipy.stats import nchypergeom_fisher

from sparsemeta.estimators.registry import lookup
from sparsemeta.studies.leaderboard.corpus import half_of, read_corpus
from sparsemeta.studies.leaderboard.corpus_report import write
from sparsemeta.studies.leaderboard.prediction import predictions
from sparsemeta.studies.leaderboard.real_trials import log_probability

HEADER = "review,analysis,ai,n1i,ci,n2i\n"


@pytest.fixture
def corpus(tmp_path):
    """Sixteen reviews of four large trials, with risk ratios of 3 and 1/3 in turn."""
    rng, path = np.random.default_rng(0), tmp_path / "trials.csv"
    lines = [
        f"R{review},1.10,{a},2000,{c},2000\n"
        for review in range(16)
        for a, c in rng.binomial(2000, [0.03, 0.01][:: (-1) ** review], (4, 2))
    ]
    path.write_text(HEADER + "".join(lines))
    return path


def test_the_halves_divide_reviews_and_keep_editions_together(corpus):
    tuning, held_out = (set(read_corpus(corpus, half).review) for half in ("tuning", "held_out"))
    assert (len(tuning | held_out), tuning & held_out) == (16, set())
    assert len({half_of(f"CD000028.pub{edition}") for edition in range(9)}) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("review,ai\nA,1\n", "lacks the columns analysis, n1i"),
        (HEADER + "A,1,1,9,1,9\nA,1,12,9,1,9\n", "row 3: counts"),
        (HEADER + "A,1,,9,1,9\n", "row 2: counts"),
        (HEADER + "A,1,1,9,1,9\n", "no meta-analysis of two"),
    ],
)
def test_a_bad_corpus_is_refused(tmp_path, text, message):
    (tmp_path / "bad.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_corpus(tmp_path / "bad.csv")


def test_a_tables_probability_is_scipys():
    log_odds = np.array([-2.0, 0.0, 1.5])
    expected = nchypergeom_fisher.logpmf(7, 50, 20, 10, np.exp(log_odds))
    np.testing.assert_allclose(log_probability(np.array([7.0, 20, 3, 30]), log_odds), expected)


def test_using_the_other_trials_predicts_better_than_ignoring_them(corpus):
    rows = predictions(read_corpus(corpus), [lookup("MH")], 100, np.random.default_rng(0))
    assert rows.query("rank == 1").entry.tolist() == ["MH", "MH"]
    assert set(rows.trials) == {16}


def test_the_trial_that_is_predicted_is_not_shown(tmp_path):
    """Any two of these trials point away from the third."""
    trials = ["100,5000,0,5000", "0,5000,100,5000", "0,5000,0,5000"]
    lines = [f"R{review},1,{trial}\n" for review in range(4) for trial in trials]
    (tmp_path / "trials.csv").write_text(HEADER + "".join(lines))
    rows = predictions(
        read_corpus(tmp_path / "trials.csv"), [lookup("Peto")], 9, np.random.default_rng(0)
    )
    assert rows.set_index("entry").loss["Peto"] == pytest.approx(-np.log(1e-6))


def test_the_study_writes_figures_and_no_counts(corpus, tmp_path):
    names = ["README.md", "prediction.csv", "real_designs.csv", "realism.csv"]
    settings = {"path": corpus, "half": "all", "predicted": 10, "replicates": 2}
    readme, *tables = (tmp_path / name for name in names)
    write(
        corpus,
        readme,
        tables,
        design=settings,
        methods=["MH"],
        priors=[],
        fitted_to="tuning",
        seed=1,
    )
    realism = pd.read_csv(tmp_path / "realism.csv", index_col="summary")
    assert realism.loc["Trials, 50th percentile", "rare, real"] == 4
    assert set(pd.read_csv(tmp_path / "real_designs.csv").effects) == {"fitted", "independent"}
    assert "16 meta-analyses in 16 reviews" in (tmp_path / "README.md").read_text(encoding="utf-8")
