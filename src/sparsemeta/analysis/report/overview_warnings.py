"""The warnings on several outcomes: each kind said once, and marked on the rows that it is of."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from string import ascii_lowercase

from sparsemeta.analysis.cautions import data_warnings, interval_warnings
from sparsemeta.analysis.other_priors import prior_warnings, unused_prior_warning
from sparsemeta.analysis.outcome import Outcome


@dataclass(frozen=True)
class Marks:
    urgent: list[str]  # on the file itself, and so to be read before any number
    footnotes: list[str]
    letters: dict[str, list[str]]  # by outcome

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> "Marks":
        kinds: dict[Hashable, dict[str, str]] = {}
        for outcome in outcomes:
            for kind, warning in _warnings(outcome):
                kinds.setdefault(kind, {}).setdefault(outcome.name, warning)
        marks = cls([], [], {outcome.name: [] for outcome in outcomes})
        lettered = 0
        for kind, by_outcome in kinds.items():
            name, warning = next(iter(by_outcome.items()))
            example = f", with the figures for '{name}'" if len({*by_outcome.values()}) > 1 else ""
            if len(by_outcome) == len(outcomes):
                warning = f"Warning on every row{example}: {warning}"
            else:
                letter, lettered = _letter(lettered), lettered + 1
                warning = f"Warning ({letter}){example}: {warning}"
                for name in by_outcome:
                    marks.letters[name].append(letter)
            (marks.urgent if isinstance(kind, type) else marks.footnotes).append(warning)
        return marks

    def of_outcome(self, outcome: Outcome) -> str:
        return ",".join(self.letters[outcome.name])


def _warnings(outcome: Outcome) -> Iterator[tuple[Hashable, str]]:
    """Those on its answers, each with its kind: a caution's class, or else the words themselves."""
    trials, batch = outcome.trials, outcome.batch
    yield from ((type(caution), caution) for caution in trials.cautions)
    found = [warning for warning in data_warnings(trials, batch) if warning not in trials.cautions]
    doubts = interval_warnings(
        batch, outcome.lead, outcome.leading.interval_kind, outcome.request.intervals
    )
    if outcome.lead.heterogeneity and any(doubts):
        found.append("The trials say little of tau2, so the interval may be too narrow.")
    found += outcome.risk_of_bias.warnings
    if outcome.size_conflict:
        found.append("Large and small trials disagree, so look for bias in the small ones.")
    elif outcome.tally.conflict:
        found.append("The trials disagree by more than chance explains.")
    # Beside an answer that has no prior, the pull matters only where it may hide a finding.
    is_covered = outcome.request.asks_both and not outcome.these_trials.direction
    if not is_covered and any(prior_warnings(outcome)):
        found.append("RIB's estimate owes much to its prior (--table priors compares priors).")
    if unused := unused_prior_warning(outcome):
        found.append(unused)
    yield from ((warning, warning) for warning in found)


def _letter(place: int) -> str:
    rounds, letter = divmod(place, len(ascii_lowercase))
    return f"{ascii_lowercase[letter]}{rounds or ''}"
