import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from sparsemeta.studies.leaderboard.entries import with_priors
from sparsemeta.studies.leaderboard.splits import judged, referee, split, split_scores

COUNTS = ["ai", "n1i", "ci", "n2i"]


def corpus_of(analyses):
    rows = [(f"R{n}", n, *trial) for n, trials in enumerate(analyses) for trial in trials]
    return pd.DataFrame(rows, columns=["review", "number", *COUNTS])


def test_a_split_shows_from_two_trials_to_half_and_hides_the_others():
    trials = corpus_of([[(30 + i, 500, 20, 500) for i in range(k)] for k in (3, 5, 12, 40)])
    shown, hidden = split(trials, np.random.default_rng(0))
    assert shown.number.nunique() == 9
    for number, seen in shown.groupby("number"):
        whole, rest = trials[trials.review == seen.review.iloc[0]], hidden[hidden.number == number]
        assert 2 <= len(seen) <= len(whole) / 2
        assert sorted([*seen.index, *rest.index]) == list(whole.index)


def test_with_large_trials_the_referee_is_the_normal_model():
    a, n, c = np.array([300, 420, 250, 380]), 20_000, 200
    y, v = np.log(a / c), 1 / a + 1 / c - 2 / n
    theta, tau2 = np.linspace(-2, 3, 2001), np.exp(norm.ppf(np.arange(0.005, 1, 0.01), -2.56, 1.74))
    density = norm.pdf(y, theta[:, None, None], np.sqrt(v + tau2[:, None])).prod(axis=2).sum(axis=1)
    expected = np.interp([0.025, 0.5, 0.975], np.cumsum(density) / density.sum(), theta)
    found = referee(corpus_of([[(events, n, c, n) for events in a]]), "RR")
    assert np.ravel(found) == pytest.approx(expected, abs=0.01)


def test_findings_power_and_coverage_are_counted_as_defined():
    up, down, level = (300, 5000, 100, 5000), (100, 5000, 300, 5000), (200, 5000, 200, 5000)
    shown = corpus_of([[trial] * 2 for trial in (up, up, level, level)])
    hidden = corpus_of([[trial] * 5 for trial in (up, down, up, level)])
    rows = pd.DataFrame(judged(shown, hidden, with_priors(["MH"], []), "OR")).set_index("entry")
    found = rows.loc["MH", ["significant", "holds", "power", "coverage"]].tolist()
    assert found == pytest.approx([1 / 2, 1 / 2, 1 / 3, 1 / 2])


def test_a_corpus_of_small_meta_analyses_has_no_splits():
    trials = corpus_of([[(30, 500, 20, 500)] * 3])
    assert split_scores(trials, with_priors(["MH"], []), np.random.default_rng(0)).empty
