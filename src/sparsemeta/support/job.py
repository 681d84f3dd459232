"""One workflow job: its files, and the function that it runs."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Job:
    inputs: tuple[Path, ...]
    outputs: tuple[Path, ...]

    def input(self, ending: str) -> Path:
        """The one input whose path ends so, such as "performance.parquet"."""
        return _only(self.inputs, ending)

    def output(self, ending: str) -> Path:
        return _only(self.outputs, ending)


def _only(paths: tuple[Path, ...], ending: str) -> Path:
    found = [path for path in paths if path.as_posix().endswith(ending)]
    if len(found) != 1:
        raise ValueError(f"expected one file ending in {ending!r}, but the job has {len(found)}")
    return found[0]
