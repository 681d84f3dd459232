from pathlib import Path

import pytest
from PIL import Image

from sparsemeta.stages import manifest, publish
from sparsemeta.support.files import write_text

SNAPSHOT = Path("reports/published")


@pytest.fixture(autouse=True)
def _a_full_run_and_an_old_snapshot(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("other/README.md", "a/README.md", "a/figures/old.png"):
        write_text(SNAPSHOT / name, "before")
    files = {"README.md": "reports/x/a/found.md", "figures/new.png": "reports/x/a/new.png"}
    write_text(files["README.md"], "after")
    write_text("reports/x/a/results", "numbers")
    Image.new("RGBA", (3, 2), (7, 90, 200)).save(files["figures/new.png"])
    manifest.write(
        list(map(Path, files.values())),
        [Path("reports/x/a/results")],
        Path("reports/x/manifests/a.json"),
        folder="reports/x/a",
        files=files,
        settings={"design": "all", "replicates": [1000]},
    )


def refresh(*names, design="all", replicates=1000, **options):
    settings = {"design": design, "replicates": [replicates]}
    shared = {"settings": settings, "config": "full.yaml", "finish": None}
    studies = [{"name": name, "place": name, **shared} for name in names]
    publish.publish(snapshot=str(SNAPSHOT), studies=studies, **options)


def test_a_study_replaces_its_own_files_and_no_others(capsys):
    refresh("other", "a")
    assert "other was not published: it has no full run" in capsys.readouterr().out
    assert (SNAPSHOT / "other/README.md").read_text() == "before"
    assert (SNAPSHOT / "a/README.md").read_text() == "after"
    (figure,) = SNAPSHOT.glob("a/figures/*")
    with Image.open(figure) as image:
        assert image.convert("RGB").getpixel((0, 0)) == (7, 90, 200)


def test_fewer_replicates_are_published_on_request():
    refresh("a", replicates=2000, any_replicates=True)
    assert (SNAPSHOT / "a/README.md").read_text() == "after"


def test_a_refusal_gives_its_reason_and_changes_nothing(monkeypatch):
    with pytest.raises(SystemExit, match=r"no full run\. Run: snakemake publish_a .* full\.yaml"):
        refresh("a", design="more")
    with pytest.raises(SystemExit, match="too few replicates"):
        refresh("a", replicates=2000)
    with pytest.raises(SystemExit, match="other was not published"):
        refresh("a", "other")
    monkeypatch.setattr(publish, "SIZE_LIMIT", 10)
    with pytest.raises(SystemExit, match="would hold"):
        refresh("a")
    write_text("reports/x/a/results", "from a smaller run")
    with pytest.raises(SystemExit, match="results has changed since its full run"):
        refresh("a")
    assert (SNAPSHOT / "a/README.md").read_text() == "before"
