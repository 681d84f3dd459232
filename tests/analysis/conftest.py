import csv
import io

import pytest
from typer.testing import CliRunner

from sparsemeta.analysis.report.contents import contents_of
from sparsemeta.analysis.report.scope import Scope
from sparsemeta.cli.main import app


@pytest.fixture
def trials(tmp_path):
    """Write `1/60 4/60; 5/80 2/80` (treatment, control) as a CSV file. B stands for that pair."""

    def write(shorthand, names=None):
        rows = shorthand.replace("B", "1/60 4/60; 5/80 2/80").split("; ")
        names = names or [f"T{i}" for i in range(1, len(rows) + 1)]
        path = tmp_path / "trials.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["study", "ai", "n1i", "ci", "n2i"])
            for name, row in zip(names, rows, strict=True):
                writer.writerow([name, *row.replace("/", " ").split()])
        return path

    return write


@pytest.fixture
def document():
    """The contents of a result's report, without its plots."""
    return lambda result, **scope: contents_of(result._analyses, Scope(is_document=True, **scope))


@pytest.fixture
def run():
    """Run the command in this process. An exception that it doesn't handle fails the test."""

    def invoke(*arguments, stdin=None):
        result = CliRunner().invoke(app, list(map(str, arguments)), stdin, catch_exceptions=False)
        result.rows = list(csv.DictReader(io.StringIO(result.stdout)))
        return result

    return invoke
