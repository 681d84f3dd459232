"""What a user's method, generator and metric have in common."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any, ClassVar

from sparsemeta.plugins.arguments import Argument
from sparsemeta.plugins.own_modules import OwnModules
from sparsemeta.plugins.seeding import contained


@dataclass(frozen=True)
class Plugin:
    kind: ClassVar[str]  # methods, generators or metrics
    given: ClassVar[int]  # how many arguments its function is always given

    name: str
    function: Callable[..., Any]
    file: Path
    line: int
    _: KW_ONLY
    arguments: Sequence[Argument] = ()  # the function's further ones
    doc: str = ""
    modules: OwnModules | None = None  # none in R, or in a notebook

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @contextmanager
    def running(self) -> Iterator[Callable[[int], None]]:
        """Call the function within this. It yields a function that seeds it."""
        with self.modules.visible() if self.modules else nullcontext(), contained() as seed:
            yield seed


def explained(error: BaseException, file: Path) -> str:
    """An exception with the last line of the user's file that it passed through."""
    lines = [
        n for f, n in traceback.walk_tb(error.__traceback__) if f.f_code.co_filename == str(file)
    ]
    place = f"{file}, line {lines[-1]}" if lines else str(file)
    return f"{place}: {type(error).__name__}: {error}"
