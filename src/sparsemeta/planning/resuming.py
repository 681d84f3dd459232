"""A note of each run in progress, so that one which is killed outright can be resumed.

The run holds a lock on its note, which the system drops however the process ends.
"""

import fcntl
import json
import os
import re
import shlex
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

_FOLDER = Path(".snakemake/runs")


@dataclass(frozen=True)
class NotedRun:
    name: str
    arguments: list[str]  # Snakemake's
    started_in: str
    logs: list[str]
    host: str
    process: int

    @property
    def note(self) -> Path:
        return _FOLDER / f"{self.host}.{self.process}.json"

    @property
    def is_alive(self) -> bool:
        try:
            with self.note.open() as note:
                fcntl.flock(note, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:  # any other error means a file system without locks
            return isinstance(error, BlockingIOError)
        return False

    @property
    def slurm_job_name(self) -> str | None:
        """What Snakemake's Slurm plugin, which can't take its jobs back, called this run's."""
        text = "".join(log.read_text() for log in map(Path, self.logs) if log.is_file())
        found = re.search(r"SLURM run ID: (\S+)", text)
        return found[1] if found else None


@contextmanager
def noting(name: str, started_in: str, logs: list[str]) -> Iterator[None]:
    """Keep a note of this process's run, in place of any killed one of that name."""
    for earlier in noted():
        if earlier.name == name and not earlier.is_alive:
            earlier.note.unlink(missing_ok=True)
    run = NotedRun(name, sys.argv[1:], started_in, logs, socket.gethostname(), os.getpid())
    _FOLDER.mkdir(parents=True, exist_ok=True)
    with run.note.open("w") as note:
        with suppress(OSError):
            fcntl.flock(note, fcntl.LOCK_EX)
        print(json.dumps(asdict(run)), file=note, flush=True)
        yield
    run.note.unlink(missing_ok=True)


def noted() -> list[NotedRun]:
    """The runs that have not ended by themselves, the latest last."""
    runs = []
    for note in sorted(_FOLDER.glob("*.json"), key=os.path.getmtime):
        with suppress(ValueError, TypeError):  # cut short by a power loss
            runs.append(NotedRun(**json.loads(note.read_text())))
    return runs


def still_running() -> str | None:
    for run in noted():
        if run.is_alive:
            return (
                f"The run {run.name!r} is still going on here, as process {run.process} on "
                f"{run.host}. Wait for it, or stop it."
            )
    return None


def advice() -> str | None:
    """What to do about a locked folder, where the notes tell."""
    runs = noted()
    if not runs:
        return None
    killed = runs[-1]
    # bootstrap.py's users have no `sparsemeta` on their path.
    program = Path(sys.executable).with_name("sparsemeta")
    command = f"{shlex.quote(str(program)) if program.exists() else program.name} study --resume"
    if Path(killed.started_in).resolve() != Path.cwd():
        command = f"cd {shlex.quote(str(Path.cwd()))} && {command}"
    return still_running() or (
        f"The run {killed.name!r} on {killed.host} was killed, and left this folder locked. "
        f"Its finished jobs are kept. To resume it:\n\n    {command}\n"
    )
