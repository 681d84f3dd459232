"""The two sentences that open a report: what the trials found, and whether it carries over.

They must not mislead a reader who goes no further.
"""

from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.words import events_text, p_clause, span_text
from sparsemeta.support.wording import joined

_FEW = {2: "Two", 3: "Three", 4: "Four"}  # too few trials to measure heterogeneity by
_SAME = "The same is to be expected on average across settings"
_NARROW = 0.2  # a p-value over this share of 1 - level is only just significant


def opening(outcome: Outcome) -> str:
    if outcome.these_trials.direction is None:
        return _without_answer(outcome)
    if outcome.is_lone:
        return f"{_lone_finding(outcome)} One trial can't show what to expect in other settings."
    if conflict := _size_conflict(outcome) or _conflict(outcome):
        return f"{conflict} {_despite_conflict(outcome)}"
    return f"{_finding(outcome)} {_elsewhere(outcome)}"


def _without_answer(outcome: Outcome) -> str:
    if outcome.trials.tables.double_zero.all():
        return "No method gives an estimate for these trials, as none of them has an event."
    if outcome.batch.has_no_contrast[0]:
        return "No method gives an estimate for these trials, as each has no events or only events."
    return "No method gives an estimate for these trials."


def _events(outcome: Outcome, direction: int) -> str:
    return events_text(outcome.measure, direction)


def _arms(outcome: Outcome) -> str:
    return "with {} than with {}".format(*outcome.arms)


def _narrowly(outcome: Outcome) -> str:
    p = outcome.these_trials.p
    if p > _NARROW * (1 - outcome.request.options.level):
        return f", though the evidence is not strong ({p_clause(p)})"
    return ""


def _lone_finding(outcome: Outcome) -> str:
    trial = "This trial" if outcome.trials.tables.k == 1 else "The one trial with events"
    if direction := outcome.these_trials.direction:
        return f"{trial} found {_events(outcome, direction)} {_arms(outcome)}{_narrowly(outcome)}."
    return f"{trial} does not show whether events are more or less frequent {_arms(outcome)}."


def _every_trial(outcome: Outcome, direction: int) -> str:
    k = outcome.trials.tables.k
    every = "Both" if k == 2 else f"All {k:,}"
    return f"{every} trials found {_events(outcome, direction)} {_arms(outcome)}"


def _finding(outcome: Outcome) -> str:
    direction = outcome.these_trials.direction
    if shared := outcome.tally.shared_direction:
        return f"{_every_trial(outcome, shared)}."
    together = f"Taken together, these {outcome.trials.tables.k:,} trials"
    if direction:
        return (
            f"{together} found {_events(outcome, direction)} {_arms(outcome)}{_narrowly(outcome)}."
        )
    return f"{together} do not show whether events are more or less frequent {_arms(outcome)}."


def _elsewhere(outcome: Outcome) -> str:
    here, mean = outcome.these_trials, outcome.across_settings
    found = here.direction or outcome.tally.shared_direction
    if mean.direction and not found:
        return (
            "Their average across settings, which gives the trials more equal weights, does point "
            f"to {_events(outcome, mean.direction)}."
        )
    if not found:
        limits = span_text(here, here.ci_low, here.ci_high)
        return f"They leave room for any {outcome.measure.words} from {limits}."
    if mean.direction == found:
        if mean.extra("pi_low") * mean.extra("pi_high") > 0:
            return f"{_SAME}, and in a new one."
        return f"{_SAME}, though perhaps not in every one."
    if mean.direction:
        return f"Yet their average across settings points to {_events(outcome, mean.direction)}."
    if few := _FEW.get(outcome.trials.tables.k):
        return f"{few} trials can't show how large the effect is on average elsewhere."
    return "They leave open whether that holds on average across settings."


def _size_conflict(outcome: Outcome) -> str:
    if not (conflict := outcome.size_conflict):
        return ""
    large, small = conflict.large.these_trials, conflict.small.these_trials
    count, others = conflict.large.trials.tables.k, conflict.small.trials.tables.k
    largest = "the largest" if count == 1 else f"the {count:,} largest together"
    largest += f", with {conflict.share_text} of the events,"
    if large.direction and large.direction == small.direction:
        if outcome.tally.shared_direction:
            both = _every_trial(outcome, large.direction)
        else:
            events = _events(outcome, large.direction)
            both = f"Large and small trials alike found {events} {_arms(outcome)}"
        size = "smaller" if abs(large.estimate) < abs(small.estimate) else "larger"
        extent = "how far" if outcome.measure.has_person_time else "how many"
        return f"{both}, but they disagree on {extent}: {largest} found a {size} effect."
    if not (large.direction or small.direction):
        return "The large and the small trials disagree, and point in opposite directions."
    findings = {0: "no clear difference", -1: _events(outcome, -1), 1: _events(outcome, 1)}
    first, second = findings[large.direction or 0], findings[small.direction or 0]
    if small.direction:
        second += f" {_arms(outcome)}"
    else:
        first += f" {_arms(outcome)}"
    return (
        f"The large and the small trials disagree: {largest} found {first}, and the other "
        f"{others:,} together found {second}."
    )


def _conflict(outcome: Outcome) -> str:
    tally = outcome.tally
    if not tally.conflict:
        return ""
    if shared := tally.shared_direction:
        return f"{_every_trial(outcome, shared)}, but they disagree on the size of the effect."
    counts = {_events(outcome, -1): tally.fewer, _events(outcome, 1): tally.more}
    findings = [f"{count:,} found {finding}" for finding, count in counts.items() if count]
    if not findings:
        return "The trials disagree by more than chance explains, though none is clear alone."
    findings[0] += f" {_arms(outcome)}"
    if tally.unclear:
        findings.append(f"{tally.unclear:,} found no clear difference")
    return f"The trials disagree by more than chance explains: {joined(findings)}."


def _despite_conflict(outcome: Outcome) -> str:
    here, mean = outcome.these_trials.direction, outcome.across_settings.direction
    together = (
        f"Taken together they found {_events(outcome, here) if here else 'no clear difference'}"
    )
    if mean and mean != here:
        cause = "small trials more weight" if outcome.size_conflict else "them more equal weights"
        return (
            f"{together}, and their average across settings points to {_events(outcome, mean)} "
            f"only because it gives {cause}."
        )
    if mean:
        return (
            f"{together}, and the same is to be expected on average across settings, but the "
            "effect in any one may be far from that average."
        )
    if here and outcome.tally.shared_direction:
        return "They can't show how large the effect is on average elsewhere."
    if here:
        return f"{together}, but they leave open whether that holds on average across settings."
    return f"{together}, which may hide a real effect in some settings."
