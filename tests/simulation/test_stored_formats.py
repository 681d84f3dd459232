"""A run stored in format 1 must open in every later release. Never regenerate these files."""

from pathlib import Path

import pytest
import yaml

from sparsemeta.planning.configuration import checked
from sparsemeta.simulation import archive, encoding, results
from sparsemeta.simulation.replay import RecordedRun

ROOT = Path(__file__).parents[2]
STORED = Path(__file__).with_name("format_1")


def test_the_config_is_still_accepted():
    defaults, own = (
        yaml.safe_load(path.read_text(encoding="utf-8"))
        for path in (ROOT / "config/config.yaml", STORED / "config.yaml")
    )
    config = defaults | own | {"design": defaults["design"] | own["design"]}
    assert checked(config, ROOT / "workflow/schemas") == config


def test_the_metrics_open_whole_and_follow_from_the_stored_fits():
    performance = results.read(STORED / "performance.parquet")
    (counts,), (fits,) = (archive.Archive(STORED / name) for name in ("counts.zip", "fits.zip"))
    sample, fit = encoding.to_sample(counts), encoding.to_fits(fits)["DL/constant"]

    assert " ".join(performance.columns) == (
        "risk sizes tau2 k baseline_variance event_dist size_dist correction "
        "method interval metric value mcse n"
    )
    bias = performance.set_index("metric").loc["tau2_bias", "value"]
    assert bias == pytest.approx(fit.tau2.mean() - sample.truth["tau2"])
    scenarios = results.read(STORED / "scenarios.parquet")
    assert scenarios["single_zero"].item() == sample.tables.single_zero.mean()
    assert RecordedRun.read(STORED).cell([])["k"] == sample.tables.k


def test_a_newer_format_is_refused_with_the_remedy(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "FORMAT_VERSION", 99)
    results.write(results.read(STORED / "scenarios.parquet"), tmp_path / "new.parquet")
    with pytest.raises(ValueError, match=r"new\.parquet has format version 99.*Upgrade"):
        results.read(tmp_path / "new.parquet")


def test_a_run_of_the_first_release_replays_to_its_stored_counts():
    recorded, (counts,) = RecordedRun.read(STORED), archive.Archive(STORED / "counts.zip")
    rows = recorded.trials(recorded.cell([]), recorded.replicates("all"))
    for name in ("ai", "n1i", "ci", "n2i"):
        assert [row[name] for row in rows] == counts.columns[name].tolist()
