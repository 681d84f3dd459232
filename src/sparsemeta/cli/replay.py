"""`sparsemeta replay`."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sparsemeta.cli.shared_options import (
    Format,
    print_rows,
    refusing_bad_input,
    text_option,
    wrong_ending,
)
from sparsemeta.readers.problems import InputError

if TYPE_CHECKING:
    from sparsemeta.simulation.replay import RecordedRun


def command(
    run: Annotated[
        Path,
        typer.Argument(metavar="RUN", help="A run.json, or its folder, such as reports/main."),
    ],
    cell: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FACTOR=LEVEL...", help="The cell. Leave out factors that have one level."
        ),
    ] = None,
    replicate: Annotated[
        str, text_option("Its number, counting from 1; or `all`, for `fit --by replicate`.", "N")
    ] = "1",
    output: Annotated[
        Path | None, text_option("Write here, and not to standard output.", "X.csv")
    ] = None,
    plugin: Annotated[
        Path | None, text_option("The generator's file, if it has moved since the run.", "X.py")
    ] = None,
) -> None:
    """Write the 2x2 tables of a simulated meta-analysis as a CSV for `sparsemeta fit`.

    Try `sparsemeta replay reports/main risk=rare_up sizes=small tau2=0.4 k=10 --replicate 17`.
    If the run's generator is a plug-in, this runs that file.
    """
    from sparsemeta.reporting.row_formats import as_csv
    from sparsemeta.simulation.replay import RecordedRun
    from sparsemeta.support.files import write_text

    with refusing_bad_input():
        if problems := wrong_ending("--output", output, [".csv"]):
            raise InputError(*problems)
        try:
            recorded = RecordedRun.read(run)
            chosen = recorded.cell(cell or [])
            version = _load_generator(recorded, run, plugin) if recorded.generator_file else None
            rows = recorded.trials(chosen, recorded.replicates(replicate))
        except ValueError as error:
            raise InputError(str(error)) from None
        for difference in recorded.differences(version):
            if recorded.counts:
                print(f"Note: {difference}, but these are still its counts.", file=sys.stderr)
            else:
                print(f"Warning: {difference}, so these may not be its counts.", file=sys.stderr)
        if output:
            write_text(output, as_csv(rows))
        else:
            print_rows(rows, Format.CSV)

    fit = ["sparsemeta", "fit", str(output or "-")]
    fit += ["--by", "replicate"] if "replicate" in rows[0] else []
    fit += [word for file in recorded.method_files for word in ("--plugin", str(_found(file, run)))]
    for option, value in recorded.fit_options(chosen).items():
        flag = "--" + option.replace("_", "-")
        fit += [flag] if value is True else [flag, str(value)]
    print(f"To fit as the run did: {shlex.join(fit)} --method NAME", file=sys.stderr)


def _load_generator(recorded: "RecordedRun", run: Path, given: Path | None) -> str:
    """Run the plug-in that drew the data, and return the version of its generator."""
    from sparsemeta.plugins.describe import describe

    file, name = given or _found(str(recorded.generator_file), run), recorded.run["generator"]
    # A run.json may have come from elsewhere, so it can't have just any script run.
    if not (given or (file.is_file() and b"sparsemeta" in file.read_bytes())):
        raise InputError(f"The run's generator was in {file}. Say where it is now, with --plugin.")
    print(f"Running {file}, for the generator {name}.", file=sys.stderr)
    generators = describe(file)["generators"]
    if name not in generators:
        raise InputError(f"{file} defines no generator {name!r}.")
    return generators[name]["version"]


def _found(file: str, run: Path) -> Path:
    """A plug-in's path is relative to the folder that the run was started in."""
    homes = [folder.parent for folder in run.resolve().parents if folder.name == "reports"]
    there = [home / file for home in homes if home != Path.cwd() and (home / file).is_file()]
    return there[0] if there else Path(file)
