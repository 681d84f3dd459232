"""The reviewer's judgements of each trial's risk of bias, which are shown and never computed."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from sparsemeta.analysis.columns import cells_in, headings_in
from sparsemeta.readers.headings import key
from sparsemeta.readers.numbers import is_missing
from sparsemeta.readers.problems import InputError, listing
from sparsemeta.readers.trials import TrialSet

Level = Literal["low", "unclear", "high"]

NO_COLUMNS = "none"

# RevMan's and RoB 2's words, those of ROBINS-I, and their usual signs.
_LEVELS: dict[str, Level] = {
    "low": "low",
    "unclear": "unclear",
    "some concerns": "unclear",
    "moderate": "unclear",
    "no information": "unclear",
    "high": "high",
    "serious": "high",
    "critical": "high",
}
_SHORT = {
    "l": "low", "+": "low", "u": "unclear", "?": "unclear", "h": "high", "\u2212": "high",
    "some": "some concerns", "some concern": "some concerns", "sc": "some concerns",
}  # fmt: skip
_NAME = re.compile(r"(?i)(?<![a-z])(risk[ _.-]?of[ _.-]?bias|rob(ins[ _-]?i)?( ?2)?)(?![a-z])")


class BiasJudgement(NamedTuple):
    level: Level
    words: str  # the reviewer's own, such as `some concerns`


class Domain(NamedTuple):
    name: str  # blank for a column that is headed only as risk of bias
    judgements: tuple[BiasJudgement | None, ...]  # by trial


@dataclass(frozen=True)
class RiskOfBias:
    domains: tuple[Domain, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, trials: TrialSet, named: tuple[str, ...]) -> "RiskOfBias":
        """From the columns that are named, or else from those whose headings say so.

        Raises InputError if a column that was named holds anything but judgements.
        """
        if [name.casefold() for name in named] == [NO_COLUMNS]:
            return cls()
        headings = headings_in(trials, named) or list(filter(_NAME.search, trials.sheet.header))
        domains, warnings = [], []
        for heading in dict.fromkeys(headings):
            if not named and trials.sheet.header.count(heading) > 1:
                continue
            cells = cells_in(trials, heading)
            judgements = tuple(_judgement(cell, has_signs="+" in cells) for cell in cells)
            pairs = zip(cells, judgements, strict=True)
            unknown = [cell for cell, found in pairs if not (found or is_missing(cell))]
            fault = (
                f"'{heading}' holds {listing(dict.fromkeys(unknown), 3)}, but a risk of bias is "
                "low, unclear, some concerns or high."
            )
            if unknown and named:
                raise InputError(f"{trials.source}: {fault}")
            if unknown and any(judgements):  # with no judgement at all, it is a score or a comment
                warnings.append(f"{fault} That column was not used.")
            elif any(judgements):
                domains.append(Domain(_domain_in(heading), judgements))
        return cls(tuple(domains), tuple(warnings))

    @property
    def overall(self) -> Domain | None:
        """The judgement of each trial as a whole, if there is one."""
        return next((each for each in self.domains if key(each.name) in ("", "overall")), None)

    @property
    def at_high_risk(self) -> list[int]:
        """The trials judged so overall, or else in any domain."""
        overall, found = self.overall, []
        for place, row in enumerate(zip(*(d.judgements for d in self.domains), strict=True)):
            whole = overall.judgements[place] if overall else None
            if any(each and each.level == "high" for each in ([whole] if whole else row)):
                found.append(place)
        return found


def _domain_in(heading: str) -> str:
    """`Blinding`, whether of `Risk of bias: Blinding`, `RoB (Blinding)` or `Blinding (RoB)`."""
    name = _NAME.sub("", heading).replace("()", "").strip(" _.:-")
    return name[1:-1] if re.fullmatch(r"\([^()]*\)", name) else name


def rank_of(cell: str) -> int | None:
    """From low to high, for sorting; None for a cell that is no judgement."""
    found = _judgement(cell, has_signs=False)
    return get_args(Level).index(found.level) if found else None


def _judgement(cell: str, has_signs: bool) -> BiasJudgement | None:
    """A dash is a high risk among plus signs, and otherwise a blank."""
    words = re.sub(r" (risk|rob)( of bias)?$", "", cell.casefold().replace("_", " ").rstrip("."))
    words = "high" if has_signs and words in ("-", "\u2013") else _SHORT.get(words, words)
    return BiasJudgement(_LEVELS[words], words) if words in _LEVELS else None
