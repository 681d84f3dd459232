"""Continuity corrections: what is added to tables with empty cells."""

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, row_sum
from sparsemeta.core.counts import RateTables, Tables
from sparsemeta.core.mantel_haenszel import ratio_terms
from sparsemeta.core.measures import measure_named
from sparsemeta.core.options import Options

Amount = FloatArray | float


def correct(tables: Tables, options: Options) -> Tables:
    """The corrected counts. `drop` and `none` add nothing."""
    match options.correction_name:
        case "thesis":
            return _as_thesis(tables, 0.5, 0.5, options.measure)
        case "reciprocal" if options.follows_paper_code:
            return _as_thesis(tables, 1 / tables.n2i, 1 / tables.n1i, options.measure)
        case "half":
            return _add_to_all_cells(tables, tables.has_zero_cell)
        case "revman":
            return as_revman(tables, options.measure)
        case "always":
            return _add_to_all_cells(tables, np.ones(tables.ai.shape, dtype=bool))
        case "zero-cell":
            return _fill_empty_cells(tables, tables.has_zero_cell)
        case "reciprocal":
            return _add_to_all_cells(tables, tables.has_zero_cell, 1 / tables.n2i, 1 / tables.n1i)
        case "treatment-arm":
            return _sweeting(tables, 1.0)
        case "empirical":
            return _sweeting(tables, _ratio_of_full_tables(tables)[:, None])
        case "double-zero":
            return _add_to_all_cells(tables, _has_two_empty_cells(tables))
        case "double-zero-cell":
            return _fill_empty_cells(tables, _has_two_empty_cells(tables))
    return tables


def as_revman(tables: Tables, measure: str) -> Tables:
    """RevMan adds 0.5 to tables with an empty cell, but not to those that it leaves out."""
    return _add_to_all_cells(tables, tables.has_zero_cell & ~silent_trials(tables, measure))


def with_half_events(tables: Tables, where: BoolArray, to_totals: float) -> Tables:
    """Half an event more in each arm, and `to_totals` more participants. Time stays as it is."""
    events = np.where(where, 0.5, 0.0)
    totals = 0.0 if isinstance(tables, RateTables) else np.where(where, to_totals, 0.0)
    return type(tables)(
        tables.ai + events, tables.n1i + totals, tables.ci + events, tables.n2i + totals
    )


def silent_trials(tables: Tables, measure: str) -> BoolArray:
    """Trials whose uncorrected counts say nothing of the measure."""
    entry = measure_named(measure)
    if not entry.is_ratio:
        return np.zeros(tables.ai.shape, dtype=bool)
    return tables.double_zero | tables.only_events if entry.is_on_odds else tables.double_zero


def _add_to_all_cells(
    tables: Tables, where: BoolArray, treated: Amount = 0.5, control: Amount = 0.5
) -> Tables:
    added1, added2 = np.where(where, treated, 0.0), np.where(where, control, 0.0)
    if isinstance(tables, RateTables):
        return RateTables(tables.ai + added1, tables.n1i, tables.ci + added2, tables.n2i)
    return Tables(
        tables.ai + added1, tables.n1i + 2 * added1, tables.ci + added2, tables.n2i + 2 * added2
    )


def _fill_empty_cells(tables: Tables, where: BoolArray) -> Tables:
    if isinstance(tables, RateTables):
        a, c = (np.where(where & (cell == 0), 0.5, cell) for cell in (tables.ai, tables.ci))
        return RateTables(a, tables.n1i, c, tables.n2i)
    a, b, c, d = (
        np.where(where & (cell == 0), 0.5, cell)
        for cell in (tables.ai, tables.bi, tables.ci, tables.di)
    )
    return Tables(a, a + b, c, c + d)


def _has_two_empty_cells(tables: Tables) -> BoolArray:
    if isinstance(tables, RateTables):
        return tables.double_zero
    return ((tables.ai == 0) | (tables.bi == 0)) & ((tables.ci == 0) | (tables.di == 0))


def _as_thesis(tables: Tables, treated: Amount, control: Amount, measure: str) -> Tables:
    """Martin (2020) adds to the events and once, not twice, to the totals."""
    no_events = (tables.ai == 0) | (tables.ci == 0)
    if isinstance(tables, RateTables):
        return _add_to_all_cells(tables, no_events, treated, control)
    treated, control = np.where(no_events, treated, 0.0), np.where(no_events, control, 0.0)
    added = Tables(
        tables.ai + treated, tables.n1i + treated, tables.ci + control, tables.n2i + control
    )
    # That leaves the non-events as they were, and an odds ratio needs them above zero too.
    degenerate = added.has_zero_cell if measure_named(measure).is_on_odds else tables.only_events
    return _add_to_all_cells(added, degenerate) if degenerate.any() else added


def _sweeting(tables: Tables, odds_ratio: Amount) -> Tables:
    """Sweeting et al. (2004): amounts that sum to 1 and pull a table towards `odds_ratio`."""
    treated = odds_ratio / (tables.n2i / tables.n1i + odds_ratio)
    return _add_to_all_cells(tables, tables.has_zero_cell, treated, 1 - treated)


def _ratio_of_full_tables(tables: Tables) -> FloatArray:
    """The Mantel-Haenszel odds or rate ratio of the tables without an empty cell, or else 1."""
    terms = ratio_terms(tables, on_odds=not isinstance(tables, RateTables))
    above, below = (row_sum(np.where(tables.has_zero_cell, 0.0, each)) for each in terms)
    return np.divide(above, below, out=np.ones_like(above), where=below > 0)
