"""The settings and results of a RevMan analysis, where an export states them."""

import io
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from sparsemeta.readers.headings import key
from sparsemeta.readers.loading.sources import read_sheet
from sparsemeta.readers.numbers import parse_number
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.revman.package import ROWS_FILE, SETTINGS_FILE, SUBGROUPS_FILE
from sparsemeta.readers.revman.stated import Printed, Review, SubgroupTest
from sparsemeta.readers.sheet import Row, Sheet

T = TypeVar("T")

# Where there are several headings, RevMan 5's come before RevMan Web's.
EFFECT = ("Effect Estimate", "Mean")
_STATISTICS = (
    ("Tau²", "Tau2", "Tau", "Heterogeneity Tau²"),
    ("Q", "Heterogeneity Chi²"),
    ("I²(Q)", "I2(Q)", "I(Q)", "Heterogeneity I²"),
    ("P(Z)", "Effect P"),
)
_IDENTITY = ("Analysis group", "Analysis number", "Analysis name")
_SWAP = ("Swap event and non-event", "Swap events")
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_HAS_TOTAL = (
    _YES_OR_NO
    | {"totalsandsubtotals": True}
    | dict.fromkeys(("subtotalsonly", "sub", "nototals", "none", "totalsnotselected"), False)
)
_MEASURES = {
    "rr": "RR",
    "riskratio": "RR",
    "or": "OR",
    "oddsratio": "OR",
    "petoor": "OR",
    "petooddsratio": "OR",
    "rd": "RD",
    "riskdifference": "RD",
}
_METHODS = {"mh": "MH", "mantelhaenszel": "MH", "iv": "IV", "inversevariance": "IV", "peto": "Peto"}
_IS_RANDOM = {"fixed": False, "fixedeffect": False, "random": True, "randomeffects": True}


def stated(sheet: Sheet, row: Row) -> Review:
    """From the row that describes an analysis."""

    def cell(*names: str) -> str:
        return row[sheet.find(*names)]

    def choice(meanings: Mapping[str, T], *names: str) -> T | None:
        if key(cell(*names)) and key(cell(*names)) not in meanings:
            sheet.notes.append(
                f"Row {row.number} of {Path(sheet.source).name}: "
                f"'{sheet.header[sheet.find(*names) or 0]}' is '{cell(*names)}', which is no "
                "known setting, and was ignored."
            )
        return meanings.get(key(cell(*names)))

    arms = (
        cell("Group Label 1", "Experimental group label") or cell("Experimental intervention"),
        cell("Group Label 2", "Control group label") or cell("Control intervention"),
    )
    favours = cell("Left Graph Label"), cell("Right Graph Label")
    level = number(cell("Total Confidence Interval", "Estimate CI").rstrip("% "))
    method = _METHODS.get(key(cell("Statistical Method")))
    measure, non_event, _ = key(cell("Effect Measure")).partition("nonevent")
    return Review(
        measure=_MEASURES.get(measure),
        method=method,
        random=False if method == "Peto" else _IS_RANDOM.get(key(cell("Analysis Model"))),
        level=level / 100 if level and 1 < level < 100 else None,
        swapped=bool(non_event) or choice(_YES_OR_NO, *_SWAP),
        has_total=choice(_HAS_TOTAL, "Overall estimates", "Totals"),
        arms=arms if all(arms) else None,
        favours=favours if all(favours) else None,
        overall=printed(sheet, row),
        subgroup_test=_subgroup_test(sheet, row),
    )


def printed(sheet: Sheet, row: Row) -> Printed | None:
    """RevMan writes zeros for a result that is not estimable."""
    names = (EFFECT, ("CI Start",), ("CI End",), *_STATISTICS)
    estimate, low, high, *statistics = (number(row[sheet.find(*name)]) for name in names)
    if estimate is None or low is None or high is None or low >= high:
        return None
    return Printed(estimate, low, high, *statistics)


def number(cell: str) -> float | None:
    try:
        return parse_number(cell, decimal_comma=True)
    except ValueError:
        return None


def beside(sheet: Sheet) -> dict[tuple[str, ...], Review]:
    """RevMan Web's analyses by group, number and name, from the files next to the data rows."""
    file = _companion(sheet, SETTINGS_FILE)
    if file is None:
        return {}
    try:
        settings = read_sheet(file, _IDENTITY)
        identity = [settings.require(name) for name in _IDENTITY]
        found = {tuple(row[c] for c in identity): stated(settings, row) for row in settings.rows}
    except InputError as error:
        sheet.notes.append(f"The analyses' settings could not be read. {error}")
        return {}
    sheet.notes.extend([f"The analyses' settings are read from {file.name}.", *settings.notes])
    parts = _subgroup_results(sheet)
    return {at: replace(review, subgroups=parts[at[:2]]) for at, review in found.items()}


def _subgroup_test(sheet: Sheet, row: Row) -> SubgroupTest | None:
    """RevMan 5 gives no degrees of freedom: they are 0 here, until the subgroups are known."""
    names = (("Qint", "Subgroup Chi²"), ("Subgroup df",), ("P(Qint)", "Subgroup P"))
    q, df, p_value = (number(row[sheet.find(*name)]) for name in names)
    is_shown = _YES_OR_NO.get(key(row[sheet.find("Test for subgroup differences")]), True)
    return SubgroupTest(q, int(df or 0), p_value) if q and is_shown else None


def _subgroup_results(sheet: Sheet) -> dict[tuple[str, ...], dict[str, Printed]]:
    results: dict[tuple[str, ...], dict[str, Printed]] = defaultdict(dict)
    if file := _companion(sheet, SUBGROUPS_FILE):
        try:
            table = read_sheet(file, _IDENTITY)
            group, analysis, name = map(table.require, (*_IDENTITY[:2], "Subgroup"))
            for row in table.rows:
                if result := printed(table, row):
                    results[row[group], row[analysis]][row[name]] = result
        except InputError:
            results.clear()  # a review without subgroups has only a header here
    return results


def _companion(sheet: Sheet, ending: str) -> Path | io.BytesIO | None:
    if member := sheet.packed.get(ending):
        file = io.BytesIO(member.data)
        file.name = member.name
        return file
    if not sheet.source.endswith(ROWS_FILE):
        return None
    path = Path(sheet.source.removesuffix(ROWS_FILE) + ending).expanduser()
    return path if path.is_file() else None
