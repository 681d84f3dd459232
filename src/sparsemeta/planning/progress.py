"""What a run shows on the screen, made from Snakemake's log records. The log file has them all."""

import re
import shutil
import time
from collections.abc import Callable
from logging import WARNING
from pathlib import Path
from typing import Any, TextIO

from sparsemeta.planning import resuming
from sparsemeta.planning.forecast import Forecast, duration_text, size_text
from sparsemeta.support.wording import counted

_LOG_LINES = 30
_FULL_DISK_BYTES = 1e6
_SHORT_RUN_SECONDS = 60  # of CPU time; less isn't worth a forecast
_SECONDS_BETWEEN_LINES = 300  # at most, in a file


class Display:
    """Unless it `has_screen`, Snakemake prints as usual, and this only adds to that."""

    def __init__(self, forecast: Forecast, stream: TextIO, has_screen: bool) -> None:
        self.forecast, self.stream, self.has_screen = forecast, stream, has_screen
        self.cores: int | None = None  # None on a cluster
        self.started: float | None = None
        self.cost = ""
        self.expected: dict[str, float] = {}  # seconds, by output
        self.work = self.work_done = 0.0
        self.outputs: dict[int, list[str]] = {}  # by job
        self.built: list[list[str]] = []
        self.causes: set[str] = set()
        self.last_line = (0, time.monotonic())  # its tenth of the work, and its time
        self.line_is_open = False

    def show(self, record: Any, usual_text: Callable[[Any], str]) -> None:
        event = getattr(record, "event", None)
        if event == "run_info":
            self._plan(record.stats)
        if getattr(record, "exception", None) == "LockException" and (advice := resuming.advice()):
            self._say(advice)
        elif not self.has_screen:
            return
        elif event == "resources_info":
            self.cores = getattr(record, "cores", self.cores)
        elif event == "run_info":
            self.started = time.monotonic()
            self._say(self.cost)
        elif event == "job_info":
            self.outputs[record.jobid] = list(record.output)
        elif event == "job_finished":
            self.built.append(self.outputs.pop(record.job_id, []))
            self.work_done += sum(self.expected.get(path, 0) for path in self.built[-1])
        elif event == "progress":
            self._advance(record.done, record.total)
        elif event == "job_error":
            self._say(self._failure(record))
        elif record.levelno >= WARNING:
            self._say(_without_command(usual_text(record)))
        elif event is None and self.started is None:
            self._say(usual_text(record))

    def close(self, dry_run: bool) -> None:
        if dry_run:
            self._say(self.cost)

    def _plan(self, stats: dict[str, int]) -> None:
        self.expected = {output: job.seconds for output, job in self.forecast.jobs.items()}
        self.work = max(sum(self.expected.values()), 1)
        self.cost = f"{counted(stats['total'], 'job')} to run."
        if self.work < _SHORT_RUN_SECONDS:
            return
        self.cost += f" Expect roughly {duration_text(self.work)} of CPU time"
        if self.cores and self.cores > 1:
            wall = max(self.work / self.cores, *self.expected.values(), 0)
            self.cost += f" ({duration_text(wall)} on {self.cores} cores)"
        growth = self.forecast.growth()
        self.cost += f" and {size_text(growth)} of disk." if growth else "."

    def _advance(self, done: int, total: int) -> None:
        now = time.monotonic()
        elapsed = now - (self.started or now)
        if done == total:
            self._say(f"Finished {counted(total, 'job')} in {duration_text(elapsed)}.")
            self._say(self._results())
            self.started = None
            return
        share = min(self.work_done / self.work, 0.99)
        left = duration_text(time_left(self.work, self.work_done, elapsed, self.cores))
        line = f"{share:4.0%}  {done:,} of {total:,} jobs, about {left} left"
        tenth, then = self.last_line
        if self.stream.isatty():
            print(f"\r{line}\033[K", end="", file=self.stream, flush=True)
            self.line_is_open = True
        elif int(10 * share) > tenth or now - then > _SECONDS_BETWEEN_LINES:
            self.last_line = (int(10 * share), now)
            self._say(line)

    def _results(self) -> str:
        pages = sorted(path for job in self.built for path in job if path.endswith("index.html"))
        last = next((job for job in reversed(self.built) if job), [])
        lines = [f"Report: {Path(page).resolve()}" for page in pages]
        return "\n".join(lines or [f"Wrote {Path(path).resolve()}" for path in last])

    def _failure(self, record: Any) -> str:
        lines = [f"Error in rule {record.rule_name}: {', '.join(record.output)}", record.rule_msg]
        for log in map(Path, record.log):
            text = log.read_text(errors="replace").strip() if log.is_file() else ""
            cause = text.splitlines()[-_LOG_LINES:]
            if cause and cause[-1] in self.causes:
                cause = cause[-1:]
            self.causes.update(cause[-1:])
            if cause:
                lines += [f"    {line}" for line in cause] + [f"Its log is {log}"]
        if shutil.disk_usage(".").free < _FULL_DISK_BYTES:  # then the log could not say so
            lines.append(f"The disk of {Path.cwd()} is full. Make room, and repeat the command.")
        return "\n".join(filter(None, lines))

    def _say(self, text: str) -> None:
        if text:
            start = "\r\033[K" if self.line_is_open else ""
            print(start + text, file=self.stream, flush=True)
            self.line_is_open = False


def time_left(work: float, done: float, elapsed: float, cores: int | None) -> float:
    """At the pace so far. The first jobs say little, so the forecast's own pace counts as well."""
    trust = work / 20 if cores else 0
    return max(0, work - done) * (elapsed + trust / (cores or 1)) / (done + trust)


def _without_command(text: str) -> str:
    return re.sub(r"(?s).*\nCommand ['\"].*['\"] ((?:returned|died) [^\n]*).*", r"A job \1", text)
