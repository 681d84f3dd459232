"""What a paper printed and claimed, beside what a run found."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

from sparsemeta.reporting.scorecard.checks import MOST, Judgement, NotCheckable, Verdict, Z
from sparsemeta.reporting.tables import MISSING, escape, format_cell, grid
from sparsemeta.support.files import write_text
from sparsemeta.support.wording import counted, joined

FORMAT_VERSION = 2
MISSES_SHOWN = 40  # in the Markdown; scorecard.json and the page have every number
KEY = (
    f"A comparison holds or fails in a scenario if it does so by over {Z:g} Monte Carlo standard "
    f"errors. A claim is replicated if it holds in {MOST:.0%} of its scenarios, or the share that "
    "its check names, and is within noise if Monte Carlo error leaves that open. Otherwise it "
    "holds in part, or is contradicted if it fails in most scenarios or holds in none. A control "
    "is the wrong method or setting, which the check has to reject: if it passes too, the check "
    "is no evidence. “Can't be judged” needs a figure or data that we lack, and “not checkable” "
    "needs another run."
)

_COUNTED = {verdict: (f"is {verdict}", f"are {verdict}") for verdict in Verdict} | {
    Verdict.IN_PART: ("holds in part", "hold in part"),
    Verdict.NO_EVIDENCE: (
        "passes only a check that its control passes too",
        "pass only checks that their controls pass too",
    ),
    Verdict.UNJUDGED: ("can't be judged without the paper's figures or data",) * 2,
    Verdict.NOT_CHECKABLE: ("can't be checked on this run",) * 2,
}
_CONTROL_OUTCOMES = {
    Verdict.REPLICATED: "Passed",
    Verdict.WITHIN_NOISE: "Undecided",
    Verdict.NOT_CHECKABLE: "Not run",
}
_ORDER = (
    Verdict.CONTRADICTED,
    Verdict.NOT_REPLICATED,
    Verdict.IN_PART,
    Verdict.WITHIN_NOISE,
    Verdict.REPLICATED,
    Verdict.NO_EVIDENCE,
    Verdict.UNJUDGED,
    Verdict.NOT_CHECKABLE,
)


@dataclass(frozen=True)
class Number:
    """A printed number beside ours, which is None or NaN if this run can't give it.

    It is replicated if the two agree to the printed `decimals`, or within `tolerance` if that is
    given, and within noise if the rest of the gap is under Z standard errors of the difference.
    """

    source: str  # such as "Table 8.1"; numbers are grouped by it
    label: str
    printed: float
    ours: float | None
    decimals: int = 2
    mcse: float = 0.0
    printed_mcse: float = 0.0  # the paper's own Monte Carlo error, where it can be worked out
    tolerance: float | None = None
    note: str = ""

    @property
    def verdict(self) -> Verdict:
        if self.ours is None or math.isnan(self.ours):
            return Verdict.NOT_CHECKABLE
        allowed = 0.5 * 10.0**-self.decimals if self.tolerance is None else self.tolerance
        excess = abs(self.ours - self.printed) - allowed * (1 + 1e-9)
        if excess <= 0:
            return Verdict.REPLICATED
        is_clear = excess > Z * math.hypot(self.mcse, self.printed_mcse)
        return Verdict.NOT_REPLICATED if is_clear else Verdict.WITHIN_NOISE


@dataclass(frozen=True)
class Finding:
    """A claim with the outcome of its check and of its control."""

    source: str
    statement: str
    rule: str
    verdict: Verdict
    evidence: str
    note: str = ""
    control: str = ""
    control_verdict: Verdict | None = None
    control_evidence: str = ""
    main: bool = False

    @property
    def control_outcome(self) -> str:
        if self.control_verdict is None:
            return ""
        outcome = _CONTROL_OUTCOMES.get(self.control_verdict, "Rejected")
        return f"{self.control} {outcome}: {self.control_evidence}."


@dataclass(frozen=True)
class Control:
    """A check that is like a claim's own, but wrong, and so must not pass."""

    rule: str
    check: Callable[[Any], Judgement]


@dataclass(frozen=True)
class Claim:
    """A paper's statement in our words, and its check. `criteria.claim` makes one."""

    source: str  # such as "Section 8.5.1"
    statement: str
    rule: str
    check: Callable[[Any], Judgement]
    note: str = ""  # what is known of the cause; shown only if the claim fails
    control: Control | None = None
    main: bool = False  # one of the paper's conclusions, quoted in the study's verdict

    def judge(self, results: Any) -> Finding:
        try:
            outcome = self.check(results)
        except NotCheckable as missing:
            outcome = Judgement(Verdict.NOT_CHECKABLE, str(missing))
        verdict, note = outcome.verdict, self.note if outcome.verdict.fails else ""
        finding = Finding(
            self.source, self.statement, self.rule, verdict, outcome.evidence, note, main=self.main
        )
        if self.control is None or verdict is Verdict.NOT_CHECKABLE:
            return finding
        control = self.control.check(results)
        if control.verdict is Verdict.REPLICATED and not verdict.fails:
            verdict = Verdict.NO_EVIDENCE
        elif control.verdict is Verdict.WITHIN_NOISE and not verdict.fails:
            verdict = Verdict.WITHIN_NOISE
        return replace(
            finding,
            verdict=verdict,
            control=self.control.rule,
            control_verdict=control.verdict,
            control_evidence=control.evidence,
        )


@dataclass(frozen=True)
class Scorecard:
    paper: str  # such as "Martin (2020)"
    basis: str  # the run that it rests on: which part of the grid, how many replicates
    findings: Sequence[Finding] = ()
    numbers: Sequence[Number] = ()
    notes: Sequence[str] = ()  # plain paragraphs, shown under the summary
    sections: Sequence[str] = ()  # Markdown, such as `Table.markdown()`, shown after the claims
    remark: str = ""  # the study's own last sentences of the verdict

    def write(self, card: Path, page: Path) -> None:
        """Write it as JSON, with a line for each row, and as a page in Markdown."""
        stored = {"format_version": FORMAT_VERSION, "verdict": self.verdict(), **asdict(self)}
        stored["numbers"] = [_stored(number) for number in self.numbers]
        entries = (f'"{key}": {_json(value)}' for key, value in stored.items())
        write_text(card, "{\n" + ",\n".join(entries) + "\n}\n")
        write_text(page, self.markdown())

    @classmethod
    def read(cls, path: Path) -> Scorecard:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if (version := stored.pop("format_version", None)) not in range(1, FORMAT_VERSION + 1):
            raise ValueError(f"{path} has format {version}, not {FORMAT_VERSION}; build it again")
        stored.pop("verdict", None)
        for fields in stored["findings"]:
            fields |= {k: Verdict(v) for k, v in fields.items() if v and k.endswith("verdict")}
        findings = [Finding(**fields) for fields in stored["findings"]]
        numbers = [_restored(number) for number in stored["numbers"]]
        return cls(**{**stored, "findings": findings, "numbers": numbers})

    def verdict(self) -> str:
        """The study's verdict in a few sentences, all but `remark` derived from the rows."""
        sentences = [_tallied(self.findings, "claim"), _tallied(self.numbers, "printed number")]
        for verdict, findings in reversed(self.findings_by_verdict().items()):
            main = [f"“{finding.statement}”" for finding in findings if finding.main]
            if main and verdict is not Verdict.NOT_CHECKABLE:
                sentences.append(f"{verdict.capitalize()}: {' '.join(main)}")
        return " ".join(filter(None, [*sentences, self.remark]))

    def in_brief(self) -> str:
        """One sentence on the claims that this run could judge."""
        counts = count(self.findings)
        unjudged = (Verdict.UNJUDGED, Verdict.NOT_CHECKABLE)
        judged = sum(number for verdict, number in counts.items() if verdict not in unjudged)
        if not judged:
            return f"This run can judge none of the claims of {self.paper}."
        replicated, contradicted = counts[Verdict.REPLICATED], counts[Verdict.CONTRADICTED]
        return (
            f"This run can judge {judged} of the {len(self.findings)} claims that we took from "
            f"{self.paper}: it replicates {replicated or 'none'} and contradicts "
            f"{contradicted or 'none'}."
        )

    def markdown(self) -> str:
        blocks = [f"# What replicates: {escape(self.paper)}", escape(self.verdict())]
        blocks += [escape(self.basis), *map(escape, self.notes)]
        if self.findings:
            blocks += ["## Claims", KEY]
            for verdict, findings in self.findings_by_verdict().items():
                blocks += [f"### {verdict.capitalize()}", "\n".join(map(_item, findings))]
        if self.sections:
            blocks += ["## Further comparisons", *(text.strip() for text in self.sections)]
        if self.numbers:
            blocks += ["## Printed numbers", self.summary(), *self._disagreements()]
        return "\n\n".join(filter(None, blocks)) + "\n"

    def summary(self) -> str:
        """A Markdown table of the count of each verdict on the numbers."""
        shown = [verdict for verdict, total in count(self.numbers).items() if total]
        counts = {source: count(group) for source, group in self.numbers_by_source().items()}
        return grid(["", *shown], [[s, *(str(n[v]) for v in shown)] for s, n in counts.items()])

    def _disagreements(self) -> Iterator[str]:
        yield "[scorecard.json](scorecard.json) has every number beside ours."
        groups = [[n for n in g if n.verdict.fails] for g in self.numbers_by_source().values()]
        # One from each table in turn, so that no table crowds out the others.
        turns = [number for turn in zip_longest(*groups) for number in turn if number]
        chosen = {id(number) for number in turns[:MISSES_SHOWN]}
        if shown := [number for group in groups for number in group if id(number) in chosen]:
            part = f"{len(shown)} of the {len(turns):,}" if len(turns) > len(shown) else "Those"
            yield f"### {part} that are not replicated"
            yield numbers_table([replace(n, label=f"{n.source}, {n.label}") for n in shown])

    def findings_by_verdict(self) -> dict[Verdict, list[Finding]]:
        """Disagreements first."""
        groups = {v: [finding for finding in self.findings if finding.verdict is v] for v in _ORDER}
        return {verdict: group for verdict, group in groups.items() if group}

    def numbers_by_source(self) -> dict[str, list[Number]]:
        groups: dict[str, list[Number]] = {}
        for number in self.numbers:
            groups.setdefault(number.source, []).append(number)
        return groups


def count(items: Iterable[Finding | Number]) -> dict[Verdict, int]:
    counts = Counter(item.verdict for item in items)
    return {verdict: counts[verdict] for verdict in Verdict}


def numbers_table(numbers: Sequence[Number]) -> str:
    columns = {
        "Quantity": [n.label for n in numbers],
        "Printed": [format_cell(n.printed, f".{n.decimals}f") for n in numbers],
        "Ours": [format_cell(n.ours, f".{n.decimals + 1}f") for n in numbers],
        "Monte Carlo error": [format_cell(n.mcse or None, f".{n.decimals + 1}f") for n in numbers],
        "Verdict": [n.verdict.value for n in numbers],
        "Note": [n.note for n in numbers],
    }
    return _without_empty_columns(columns)


def _tallied(items: Sequence[Finding] | Sequence[Number], noun: str) -> str:
    parts = [f"{n:,} {_COUNTED[v][0 if n == 1 else 1]}" for v, n in count(items).items() if n]
    if not parts:
        return ""
    return f"Of {counted(len(items), noun)}, {joined(parts)}."


def _item(finding: Finding) -> str:
    details = {
        "Check": finding.rule,
        "Found": f"{finding.evidence}.",
        "Control": finding.control_outcome,
        "Note": finding.note,
    }
    lines = [f"- **{escape(finding.source)}.** {escape(finding.statement)}"]
    return "\n".join(lines + [f"  - {name}: {escape(t)}" for name, t in details.items() if t])


def _without_empty_columns(columns: dict[str, list[str]]) -> str:
    kept = {name: cells for name, cells in columns.items() if set(cells) - {"", MISSING}}
    return grid(list(kept), list(zip(*kept.values(), strict=True)))


_FIGURES = ("printed", "ours", "mcse", "printed_mcse")


def _json(value: Any) -> str:
    if isinstance(value, list | tuple) and value:
        return "[\n " + ",\n ".join(map(_json, value)) + "\n]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _stored(number: Number) -> dict[str, Any]:
    """JSON has no NaN or infinity, so they are stored as null and as text."""
    fields = {**asdict(number), "decimals": int(number.decimals), "verdict": number.verdict}
    for name in _FIGURES:
        value = math.nan if fields[name] is None else float(fields[name])
        fields[name] = None if math.isnan(value) else value if math.isfinite(value) else str(value)
    return fields


def _restored(stored: dict[str, Any]) -> Number:
    fields = {name: value for name, value in stored.items() if name != "verdict"}
    for name in _FIGURES:
        fields[name] = math.nan if fields[name] is None else float(fields[name])
    return Number(**fields)
