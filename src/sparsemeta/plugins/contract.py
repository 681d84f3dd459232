"""What every method must do, built in or plugged in."""

from collections.abc import Iterable, Iterator
from operator import itemgetter
from pathlib import Path

import numpy as np

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.effects import Effects
from sparsemeta.core.errors import InputError
from sparsemeta.core.fit import Fit
from sparsemeta.core.intervals import limits
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import Method, lookup
from sparsemeta.plugins import loading
from sparsemeta.plugins.methods import PluginMethod
from sparsemeta.plugins.own_metrics import PluginMetric

_CLEAR = Tables.of([40, 42, 38, 41, 39] * 2, 200, [20, 21, 19, 20, 20] * 2, 200)
_CLEAR_ON_AVERAGE = Tables.of(40, 200, 20, 200)
_SHRINKAGE = 0.25  # of the clear effect, that a prior may take
_NOISE = 0.1  # standard errors, that a method's own random numbers may move it


def check(*targets: str | Path) -> dict[str, list[str]]:
    """Test methods against the contract, and return each one's problems; none means that it passes.

    A target is a plug-in file or a method's name. Raises InputError if it is neither. A file's
    metrics are tried on made-up fits.
    """
    files = [Path(t) for t in targets if Path(t).suffix.lower() in (".py", ".r")]
    plugins = [plugin for file in files for plugin in loading.read(file).plugins]
    loading.register(plugins)
    names = [plugin.name for plugin in plugins if isinstance(plugin, PluginMethod)]
    try:
        methods = [lookup(str(n)) for n in (*names, *targets) if Path(n) not in files]
    except ValueError as error:
        raise InputError(str(error)) from None
    found = {method.name: list(dict.fromkeys(_problems(method))) for method in methods}
    for plugin in plugins:
        if isinstance(plugin, PluginMetric):
            problem = plugin.tried().get("problem")
            found.setdefault(plugin.name, []).extend([problem] if problem else [])
    return found


def _problems(method: Method) -> Iterator[str]:
    for measure in method.measures:
        yield from (f"{measure}: {problem}" for problem in _with_measure(method, measure))


def _with_measure(method: Method, measure: str) -> Iterator[str]:
    def fit(tables: Tables) -> Fit:
        return fit_batch(method, Batch(tables, Options(measure)))

    clear, effect = fit(_CLEAR), Effects.of(_CLEAR_ON_AVERAGE, measure).y.item()
    if clear.failed[0]:
        yield f"it fails on ten trials of about 40/200 against 20/200: {clear.note[0]}"
    elif abs(clear.estimate[0] / effect - 1) > _SHRINKAGE:
        yield (
            f"it estimates {clear.estimate[0]:.3g} where the effect is plainly {effect:.3g}. "
            "Ratios are on the log scale, and compare treatment with control"
        )

    ordinary, sparse = _drawn(risk=0.15, k=7), _drawn(risk=0.008, k=3)
    whole = fit(ordinary)
    yield from _unsound([whole, fit(sparse)])
    if not np.array_equal(ordinary.columns, _drawn(risk=0.15, k=7).columns):
        yield "it alters the counts that it is given"
    if whole.failed.mean() > 0.5:
        yield f"it fails on most ordinary meta-analyses: {whole.note[whole.failed][0]}"
    if _differ(whole, fit(ordinary), 1e-12):
        yield "it gives other results when run again"
    rows = np.arange(ordinary.replicates)[:, None]
    alone = [(row, fit(ordinary.map(itemgetter(row)))) for row in rows]
    if _differ(whole, Fit.gather(alone), _NOISE):
        yield "its result for a meta-analysis depends on the others in the batch"
    if _differ(whole, fit(ordinary.map(lambda column: column[:, ::-1])), _NOISE):
        yield "its result depends on the order of the trials"


def _unsound(fits: Iterable[Fit]) -> Iterator[str]:
    for fit in fits:
        valid, (low, high) = ~fit.failed, limits(fit, "model", Options().level)
        if not all(fit.note[fit.failed]):
            yield "a fit fails without a reason"
        if not (np.isfinite(fit.estimate) & (fit.se > 0) & ~(fit.tau2 < 0))[valid].all():
            yield "a valid fit lacks a finite estimate or a positive se, or has a negative tau2"
        elif not ((low <= fit.estimate) & (fit.estimate <= high))[valid].all():
            yield "an interval does not hold its estimate"


def _differ(first: Fit, second: Fit, standard_errors: float) -> bool:
    gap = np.maximum(np.abs(first.estimate - second.estimate), np.abs(first.se - second.se))
    return bool((first.failed != second.failed).any() or (gap > standard_errors * first.se).any())


def _drawn(risk: float, k: int) -> Tables:
    rng = np.random.default_rng(k)
    sizes = rng.integers(40, 120, (2, 6, k))
    treated = rng.binomial(sizes[0], risk * np.exp(rng.normal(0.2, 0.4, (6, k))))
    return Tables.of(treated, sizes[0], rng.binomial(sizes[1], risk), sizes[1])
