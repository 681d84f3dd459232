"""Trials that don't report the outcome: refused, or left out and listed when the user asks."""

from collections import defaultdict
from typing import NamedTuple

from sparsemeta.readers.layout import TrialEntry
from sparsemeta.readers.problems import IF_MISSING, Alert, Problems, listing, shorten
from sparsemeta.readers.sheet import Sheet

_SKIPPED = "Left out for missing counts"


class _Gap(NamedTuple):
    row: int
    name: str
    cause: str


class MissingCounts(Problems):
    """Problems, of which missing counts are set aside if `skip`.

    The readers make no entry of a trial with a faulty count, so all its arms go together.
    """

    def __init__(self, sheet: Sheet, by: str | None, skip: bool) -> None:
        super().__init__(sheet.source)
        self._sheet, self._skip = sheet, skip
        self._by = sheet.require(by) if by else None
        self._gaps: list[_Gap] = []

    def add_missing(self, cause: str, row: int, study: str = "") -> None:
        covered = self._sheet.covered.get(row, ())
        merged = (name for column, name in enumerate(self._sheet.header) if column in covered)
        if any(cause.startswith(f"'{name}' is") for name in merged):
            self.add(
                f"{cause}, as it is merged with the cell above. The same people must not count "
                "twice: add up the rows that share them, or unmerge the cell and give each row "
                "its own count.",
                row,
                study,
            )
        elif self._skip:
            self._gaps.append(_Gap(row, study, cause))
        else:
            way_out = "To leave such trials out, give --skip-missing."
            self.add(f"{cause}. {IF_MISSING} {way_out}", row, study)

    @property
    def skipped(self) -> list[TrialEntry]:
        """An entry for each row set aside. Its arm sizes are unknown, so they match no other's."""
        groups = {row.number: row[self._by] for row in self._sheet.rows} if self._gaps else {}
        names = {gap.row: gap.name for gap in self._gaps}
        return [
            TrialEntry(row, name, groups[row], (0, -row, 0, -row)) for row, name in names.items()
        ]

    def notes(self, kept: list[TrialEntry]) -> list[Alert]:
        """Every trial that was left out, however many, and any group that lost them all."""
        groups = {entry.row: entry.group for entry in self.skipped}
        trials: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for row, name, cause in sorted(self._gaps, key=lambda gap: gap.row):
            group = f" in '{shorten(groups[row])}'" if groups[row] else ""
            trials[(shorten(name) or "no name") + group][row].append(cause)
        listed = "; ".join(f"{trial}, {_causes(rows)}" for trial, rows in trials.items())
        notes = [f"{_SKIPPED}: {listed}."] if trials else []
        fitted = {"", *(entry.group for entry in kept)}
        if lost := [group for group in dict.fromkeys(groups.values()) if group not in fitted]:
            notes.append(f"{_SKIPPED}: the whole of {listing(lost)}, where no trial remains.")
        return list(map(Alert, notes))


def _causes(rows: dict[int, list[str]]) -> str:
    return ", ".join(f"row {row}: {' and '.join(causes)}" for row, causes in rows.items())
