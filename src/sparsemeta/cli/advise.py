"""`sparsemeta advise`."""

import sys
from pathlib import Path
from typing import Annotated

from sparsemeta.cli.reading import with_layout
from sparsemeta.cli.shared_options import (
    OUTPUT_PANEL,
    PLOT_ENDINGS,
    FileArgument,
    Format,
    FormatOption,
    LevelOption,
    PluginOption,
    print_rows,
    refusing_bad_input,
    text_option,
    wrong_ending,
)
from sparsemeta.core.measures import RATIOS
from sparsemeta.core.options import INTERVALS, Options
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import InputError


@with_layout
def command(
    file: FileArgument,
    layout: Layout,
    method: Annotated[
        list[str] | None,
        text_option("The candidates, or `all`. Default: those of `fit`, and a few more.", "A,B"),
    ] = None,
    measure: Annotated[
        str, text_option("Risk, odds or rate ratio.", "|".join(RATIOS))
    ] = Options.measure,
    interval: Annotated[
        list[str] | None,
        text_option(f"{', '.join(INTERVALS)} or all. Default: the usual ones.", "A,B"),
    ] = None,
    correction: Annotated[
        str | None, text_option("For empty cells, as in `fit`. Default: half.", "NAME")
    ] = None,
    convention: Annotated[
        str, text_option("standard, revman or thesis, as in `fit`.", "NAME")
    ] = Options.convention,
    plugin: PluginOption = None,
    level: LevelOption = Options.level,
    replicates: Annotated[
        int | None,
        text_option("Meta-analyses in each scenario. Default: 200 to 1000, by size.", "N"),
    ] = None,
    seed: Annotated[int, text_option("The same seed gives the same advice.", "N")] = 1,
    output: FormatOption = Format.TABLE,
    plot: Annotated[
        Path | None, text_option("Write the plot as PNG, PDF or SVG.", "FILE", OUTPUT_PANEL)
    ] = None,
) -> None:
    """Find which methods can be trusted on trials like yours, by simulation.

    It simulates your own arm sizes and risks, over the effects and heterogeneity that your data
    leave plausible. Try `sparsemeta advise crbsi`.
    """
    from sparsemeta.analysis.advice.api import advise_on, check_advisable, request_of
    from sparsemeta.analysis.request import load_plugins
    from sparsemeta.readers.trials import read_trials

    with refusing_bad_input():
        load_plugins(plugin)
        request = request_of(
            method,
            interval,
            plugin or (),
            measure=measure,
            correction=correction,
            convention=convention,
            level=level,
        )
        groups = read_trials(file, layout, request.options.effect)
        if plot:
            _check_plot(plot, len(groups))
        for trials in groups:
            check_advisable(trials, request.options, replicates, seed)
        for note in groups[0].notes:
            print(f"Note: {note}", file=sys.stderr)

        advices = [
            advise_on(
                trials,
                request.options,
                request=request,
                replicates=replicates,
                seed=seed,
                progress=True,
            )
            for trials in groups
        ]
        if output is Format.TABLE:
            print(*advices, sep="\n\n", flush=True)
        else:
            print_rows([row for advice in advices for row in advice.rows()], output)
            print(f"Note: {advices[0].conclusion[-1]}", file=sys.stderr)
        if plot:
            advices[0].plot(plot)
            print(f"Wrote {plot}", file=sys.stderr)


def _check_plot(plot: Path, groups: int) -> None:
    """Before the simulation, which takes a while."""
    if problems := wrong_ending("--plot", plot, PLOT_ENDINGS):
        raise InputError(*problems)
    if groups > 1:
        raise InputError(
            f"--plot draws one meta-analysis, not {groups}. For a plot of each, use "
            "`sparsemeta fit --advise --report X.html`."
        )
