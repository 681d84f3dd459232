"""The analyses of a RevMan export: which rows are their trials, and what kind of data."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

from sparsemeta.readers.headings import key
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.numbers import is_missing
from sparsemeta.readers.problems import Alert, listing, narrow
from sparsemeta.readers.revman.companions import Described, described_analyses, whole
from sparsemeta.readers.revman.inferred import implied_level, lacks_total
from sparsemeta.readers.revman.settings import EFFECT, number, printed, stated
from sparsemeta.readers.revman.stated import Review
from sparsemeta.readers.sheet import Row, Sheet

REVMAN_5 = ("Name", "Events 1", "Total 1", "Events 2", "Total 2")
REVMAN_WEB = ("Study", "Experimental cases", "Experimental N", "Control cases", "Control N")
NUMBERING_5 = ("Comparison Number", "Outcome Number", "Subgroup Number")
NUMBERING_WEB = ("Analysis group", "Analysis number")
_MEANS = ("Mean 1", "SD 1", "Mean 2", "SD 2")
_MEANS_WEB = ("Experimental mean", "Experimental SD", "Control mean", "Control SD")


@dataclass
class Analysis:
    name: str = ""
    data_type: str = ""  # DIC for dichotomous, if the export says
    outcome: str = ""  # RevMan Web's name for it, by which risk of bias is judged
    trials: list[tuple[Row, str]] = field(default_factory=list)  # each with its subgroup
    pools_as_total: bool = True  # whether these rows are those of the overall result
    pools_as_subgroups: bool = True
    settings: Review = field(default_factory=Review)

    @property
    def is_split(self) -> bool:
        """Whether its subgroups must be fitted apart."""
        return self.settings.has_total is False and len({part for _, part in self.trials}) > 1


def _settle_total(sheet: Sheet, analysis: Analysis) -> None:
    """Where the export does not say whether there is a total, its weights may."""
    weight, effect = sheet.find("Weight"), sheet.find(*EFFECT)
    if analysis.settings.has_total is not None or weight is None:
        return
    if lacks_total([(part, row[weight], row[effect]) for row, part in analysis.trials]):
        analysis.settings = replace(analysis.settings, has_total=False)


def analyses_of_5(sheet: Sheet) -> dict[str, Analysis]:
    """The first row of an outcome, and of each subgroup, holds its name and its sums."""
    comparison, outcome, subgroup, name = map(sheet.require, (*NUMBERING_5, "Name"))
    data_type, z = sheet.find("Data Type"), sheet.find("Z")
    analyses: dict[str, Analysis] = defaultdict(Analysis)
    headings: dict[str, dict[str, Row]] = defaultdict(dict)  # by analysis and subgroup number
    for row in sheet.rows:
        if not number(row[outcome]):
            continue  # a comparison's title, or a footnote
        at, part = f"{whole(row[comparison])}.{whole(row[outcome])}", whole(row[subgroup])
        analysis, is_first = analyses[at], headings[at].setdefault(part, row) is row
        if part == "0" and (row[data_type] or (is_first and data_type is None)):
            analysis.name, analysis.data_type = row[name], row[data_type]
            analysis.settings = stated(sheet, row)
        elif part == "0" or not (is_first or row[data_type]):
            analysis.trials.append((row, part))
    for at, analysis in analyses.items():
        parts = {part: row for part, row in headings[at].items() if part != "0"}
        names = _distinct({part: row[name] for part, row in parts.items()})
        analysis.trials = [(row, names.get(part, "")) for row, part in analysis.trials]
        results = {names[p]: found for p, row in parts.items() if (found := printed(sheet, row))}
        levels = (
            implied_level(analysis.settings.measure, printed(sheet, row), number(row[z]))
            for row in headings[at].values()
        )
        level = analysis.settings.level or next(filter(None, levels), None)
        analysis.settings = replace(analysis.settings, subgroups=results, level=level)
        _settle_total(sheet, analysis)
    return analyses


def _distinct(names: dict[str, str]) -> dict[str, str]:
    """Subgroups are later told apart by name, so each gets one of its own."""
    uses = Counter(names.values())
    return {
        part: name if name and uses[name] == 1 else f"{name or 'Subgroup'} ({part})"
        for part, name in names.items()
    }


def web_analyses(sheet: Sheet, layout: Layout) -> dict[str, Analysis]:
    group, within = map(sheet.require, NUMBERING_WEB)
    name, subgroup, scope = map(sheet.find, ("Analysis name", "Subgroup", "Applicability"))
    subgroup_number, data_type = sheet.find("Subgroup number"), sheet.find("Data type")
    described, rows = described_analyses(sheet), defaultdict(list)
    for row in (row for row in sheet.rows if not is_missing(row[within])):
        rows[f"{whole(row[group])}.{whole(row[within])}"].append(row)

    def part_of(row: Row) -> str:
        is_numbered = row[subgroup] and row[subgroup_number]
        return whole(row[subgroup_number]) if is_numbered else row[subgroup]

    analyses, lacking = {}, []
    for at in rows:
        first = rows[at][0]
        # The effect on a data row is that trial's, and no total.
        own = Described(replace(stated(sheet, first), overall=None), data_type=first[data_type])
        found = described.get(at, own)
        # Under another name, the settings may be from another version of the review.
        titles = {key(row[name]) for row in rows[at]} - {""}
        if titles and found.name and key(found.name) not in titles:
            found = own
        if described and found is own:
            lacking.append(f"{at} {first[name]}")
        names = _distinct({part_of(row): row[subgroup] for row in rows[at] if row[subgroup]})
        results = {names.get(part, part): result for part, result in found.subgroups.items()}
        analyses[at] = Analysis(
            name=first[name] or found.name,
            data_type=found.data_type,
            outcome=found.outcome,
            trials=[(row, names.get(part_of(row), "")) for row in rows[at]],
            settings=replace(found.review, subgroups=results),
        )
    if lacking:
        sheet.notes.append(Alert(f"The file of settings has no row for {listing(lacking, 5)}."))
    for analysis in analyses.values():
        scopes = {key(row[scope]) for row, _ in analysis.trials}
        if scopes == {"subgrouponly"}:
            analysis.settings = replace(analysis.settings, has_total=False)
        elif "overallonly" not in scopes:
            _settle_total(sheet, analysis)
        # A trial split over subgroups appears once more, whole, for the overall result.
        by_subgroup = key(layout.by or "") == "subgroup" or analysis.settings.has_total is False
        repeated = "overallonly" if by_subgroup else "subgrouponly"
        once = [trial for trial in analysis.trials if key(trial[0][scope]) != repeated]
        if once and len(once) < len(analysis.trials):
            analysis.trials = once
            analysis.pools_as_total, analysis.pools_as_subgroups = not by_subgroup, by_subgroup
    return analyses


def is_dichotomous(sheet: Sheet, analysis: Analysis, events: list[int]) -> bool:
    """Other kinds of outcome fill the event columns with zeros."""

    def holds(*columns: int | None) -> bool:
        return any(_is_nonzero(row[c]) for row, _ in analysis.trials for c in columns)

    if not analysis.trials:
        return False
    if analysis.data_type:
        return key(analysis.data_type).startswith("dic")
    if holds(*events):
        return not any(_has_own_o_minus_e(sheet, row) for row, _ in analysis.trials)
    others = (*_MEANS, *_MEANS_WEB, "GIV Mean", "GIV SE", "O-E", "Var", "Variance")
    can_tell = any(sheet.find(name) is not None for name in _MEANS + _MEANS_WEB)
    return can_tell and not holds(*map(sheet.find, others))


def _has_own_o_minus_e(sheet: Sheet, row: Row) -> bool:
    """An "O-E and variance" outcome lists events too, but its O-E does not follow from them."""
    given = number(row[sheet.find("O-E")])
    names = zip(REVMAN_5[1:], REVMAN_WEB[1:], strict=True)
    a, n1, c, n2 = (number(row[sheet.find(*name)]) or 0 for name in names)
    if not given or not n1 + n2:
        return False
    # Peto's method fills the column from the counts, with the other sign if events are swapped.
    return abs(abs(given) - abs(a - n1 * (a + c) / (n1 + n2))) > 0.006


def _is_nonzero(cell: str) -> bool:
    return bool(re.search("[1-9]", narrow(cell)))
