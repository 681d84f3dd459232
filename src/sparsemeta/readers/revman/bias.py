"""A review's judgements of the risk of bias, as columns of its trials' rows."""

import re
from collections import defaultdict
from dataclasses import replace

from sparsemeta.readers.headings import key
from sparsemeta.readers.revman.analyses import Analysis
from sparsemeta.readers.revman.companions import bias_table
from sparsemeta.readers.sheet import Row, Sheet

# In the data rows and in an .rm5 file, then in RevMan Web's own table of judgements.
_HEADING = re.compile(r"(.+) \(judgement\)|Domain \(judgement\): (.+)")
_NOT_JUDGED = {"", "na", "notapplicable"}

Judgements = dict[str, str]  # by domain


def with_judgements(sheet: Sheet, analyses: list[Analysis]) -> Sheet:
    """Add `Risk of bias: <domain>` to the header and the analyses' rows, for each judged domain."""
    study, own = sheet.find("Study"), _domains(sheet)
    tabled = _tabled(bias_table(sheet))
    judged: dict[int, Judgements] = {}
    for analysis in analyses:
        for row, _ in analysis.trials:
            candidates = (
                _judgements(row, own),
                tabled.get((row[study], analysis.outcome), {}),
                tabled.get((row[study], ""), {}),
            )
            judged[row.number] = next((found for found in candidates if any(found.values())), {})
    in_order = dict.fromkeys(domain for found in judged.values() for domain in found)
    domains = [name for name in in_order if any(found.get(name) for found in judged.values())]
    width = len(sheet.header)

    def widened(row: Row) -> Row:
        added = (judged[row.number].get(domain, "") for domain in domains)
        return Row(row.number, (*(row[c] for c in range(width)), *added, *row.cells[width:]))

    for analysis in analyses:
        analysis.trials = [(widened(row), subgroup) for row, subgroup in analysis.trials]
    # The review's own columns lose their headings, so that no judgement is shown twice.
    header = ["" if column in own else name for column, name in enumerate(sheet.header)]
    return replace(sheet, header=(*header, *(f"Risk of bias: {domain}" for domain in domains)))


def _domains(sheet: Sheet) -> dict[int, str]:
    """By column."""
    domains = {}
    for column, heading in enumerate(sheet.header):
        if found := _HEADING.fullmatch(heading):
            name = found[1] or found[2]
            domains[column] = "Overall" if key(name) == "overallbias" else name
    return domains


def _judgements(row: Row, domains: dict[int, str]) -> Judgements:
    return {
        domain: "" if key(row[c]) in _NOT_JUDGED else row[c].casefold().removesuffix(" risk")
        for c, domain in domains.items()
    }


def _tabled(table: Sheet | None) -> dict[tuple[str, str], Judgements]:
    """By study and outcome. Where two results of one outcome are judged apart, neither is used."""
    if table is None:
        return {}
    study, outcome, domains = table.find("Study"), table.find("Outcome"), _domains(table)
    found = defaultdict(list)
    for row in table.rows:
        found[row[study], row[outcome]].append(_judgements(row, domains))
    return {at: rows[0] for at, rows in found.items() if all(row == rows[0] for row in rows)}
