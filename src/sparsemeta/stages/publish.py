"""The tracked snapshot of the studies' full runs.

A full run leaves a manifest of what it would publish. Publishing copies the files of the newest
manifest that still describes them, whichever run wrote it.
"""

import json
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sparsemeta import jobs
from sparsemeta.support.files import checksum
from sparsemeta.support.locations import function_at

SIZE_LIMIT = 15_000_000  # bytes


class NotPublishable(SystemExit):
    """Ends the job with its message alone."""


def publish(
    *, snapshot: str, studies: Sequence[Mapping[str, Any]], any_replicates: bool = False
) -> None:
    """Refresh the last of the studies, and each of the others that has a full run.

    A study has a `name`, the `settings` of its full run, the `config` that gives them, its `place`
    in the snapshot and perhaps a function to `finish` with. Nothing changes if the last is refused.
    """
    target = Path(snapshot)
    with TemporaryDirectory() as scratch:
        staged = Path(scratch, "snapshot")
        shutil.copytree(target, staged) if target.exists() else staged.mkdir()
        for study in studies:
            try:
                _stage(study, _manifest(study, target.parent, any_replicates), staged)
                print(f"Published {study['name']}.")
            except NotPublishable as refusal:
                if study is studies[-1]:
                    raise
                print(refusal)
        size = sum(path.stat().st_size for path in staged.rglob("*") if path.is_file())
        if size > SIZE_LIMIT:
            raise NotPublishable(f"{target} would hold {size:,} bytes, over {SIZE_LIMIT:,}.")
        _replace(staged, target)


def _manifest(study: Mapping[str, Any], reports: Path, any_replicates: bool) -> dict[str, Any]:
    problem, full = "it has no full run", study["settings"]
    found = reports.glob(f"*/manifests/{study['name']}.json")
    for path in sorted(found, key=lambda path: -path.stat().st_mtime):
        manifest = json.loads(path.read_bytes())
        if manifest["settings"]["design"] != full["design"]:
            continue
        counts = zip(manifest["settings"]["replicates"], full["replicates"], strict=True)
        changed = [
            name
            for name, then in manifest["checksums"].items()
            if not Path(name).is_file() or checksum(name) != then
        ]
        if changed:
            problem = f"{changed[0]} has changed since its full run"
        elif any_replicates or all(run >= wanted for run, wanted in counts):
            return manifest
        else:
            problem = f"{path.parents[1]} has too few replicates (see `publish_any_replicates`)"
    raise NotPublishable(
        f"{study['name']} was not published: {problem}. "
        f"Run: snakemake publish_{study['name']} --cores all --configfile {study['config']}"
    )


def _stage(study: Mapping[str, Any], manifest: Mapping[str, Any], snapshot: Path) -> None:
    with TemporaryDirectory() as scratch:
        for name, source in manifest["files"].items():
            copy = Path(scratch, name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            (_shrink if name.endswith(".png") else shutil.copyfile)(source, copy)
        if study["finish"]:
            function_at(study["finish"])(Path(manifest["folder"]), Path(scratch), snapshot)
        _replace(Path(scratch), snapshot / study["place"])


def _shrink(source: str, target: Path) -> None:
    """A palette keeps a plot's looks in about a quarter of the bytes."""
    from PIL import Image

    with Image.open(source) as image:
        image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(target)


def _replace(source: Path, target: Path) -> None:
    """Put each of the source's files and folders in the target, and leave its others alone."""
    target.mkdir(parents=True, exist_ok=True)
    for entry in source.iterdir():
        if entry.is_dir():
            shutil.rmtree(target / entry.name, ignore_errors=True)
        shutil.move(entry, target / entry.name)


if __name__ == "__main__":
    jobs.run(publish)
