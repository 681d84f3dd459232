"""`sparsemeta new` and `sparsemeta check`, for people with methods of their own."""

import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from sparsemeta.cli.shared_options import refusing_bad_input
from sparsemeta.readers.problems import InputError
from sparsemeta.support.files import write_text

_EXAMPLE = Path(__file__).parents[1] / "plugins/example"


def new(folder: Annotated[Path, typer.Argument(help="It is made if need be.")]) -> None:
    """Write a working study of your own: methods in Python and R, a generator, a metric."""
    texts = {
        folder / path.stem: path.read_text(encoding="utf-8")
        for path in sorted(_EXAMPLE.glob("*.txt"))
    }
    config = folder / "mine.yaml"
    if not (has_r := shutil.which("Rscript")):
        texts[config] = texts[config].replace(", RMETHOD.R]", "]").replace(", RMETHOD]", "]")
    with refusing_bad_input():
        if taken := [path for path in texts if path.exists()]:
            raise InputError(*(f"{path} is there already. Name another folder." for path in taken))
        for path, text in texts.items():
            write_text(path, text)
    print(f"Wrote {', '.join(map(str, texts))}.")
    if not has_r:
        print("R is not installed, so mine.yaml leaves RMETHOD.R out.")
    print(
        f"Next: cd {shlex.quote(str(folder))} && sparsemeta study --cores 4 --configfile mine.yaml"
    )


def check(
    targets: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Plug-in files, or names of methods.")
    ],
) -> None:
    """Test your methods against the contract that ours meet, and try your metrics.

    The exit status is 1 if any fails.
    """
    from sparsemeta.plugins import contract

    with refusing_bad_input():
        found = contract.check(*targets)
    for name, problems in found.items():
        print(f"{name}: {'fails' if problems else 'passes'}", *problems, sep="\n  ")
    if not found:
        print(
            "There is no method or metric to test. A generator is checked whenever a study runs it."
        )
    raise typer.Exit(any(found.values()))
