"""RevMan 5's own file (.rm5), as the rows of its CSV export."""

import codecs
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from sparsemeta.readers.formats.cells import Records
from sparsemeta.readers.limits import MAX_ELEMENTS
from sparsemeta.readers.problems import InputError, plain, shorten

_ROOT = "COCHRANE_REVIEW"
_START = 2**16  # bytes in which the root must appear
_KEPT = {"STUDY", "COMPARISON", "QUALITY_ITEM"}  # the rest is the review's prose and figures
_LINE = "source line"  # no XML attribute has a space in its name
_COUNTS = {
    "Events 1": "EVENTS_1",
    "Total 1": "TOTAL_1",
    "Events 2": "EVENTS_2",
    "Total 2": "TOTAL_2",
}
_RESULT = {
    "Effect Estimate": "EFFECT_SIZE",
    "CI Start": "CI_START",
    "CI End": "CI_END",
    "Tau²": "TAU2",
    "Q": "CHI2",
    "I²(Q)": "I2",
    "P(Z)": "P_Z",
}
_SETTINGS = {
    "Totals": "TOTALS",
    "Swap event and non-event": "SWAP_EVENTS",
    "Statistical Method": "METHOD",
    "Effect Measure": "EFFECT_MEASURE",
    "Total Confidence Interval": "CI_TOTAL",
    "Test for subgroup differences": "SUBGROUP_TEST",
    "Qint": "Q",
    "P(Qint)": "P_Q",
}
_LABELS = {
    "Name": "NAME",
    "Group Label 1": "GROUP_LABEL_1",
    "Group Label 2": "GROUP_LABEL_2",
    "Left Graph Label": "GRAPH_LABEL_1",
    "Right Graph Label": "GRAPH_LABEL_2",
}
_HEADER = (
    "Comparison Number",
    "Outcome Number",
    "Subgroup Number",
    "Data Type",
    "Analysis Model",
    *_LABELS,
    *_COUNTS,
    *_RESULT,
    *_SETTINGS,
    "Weight",
    "Year of study",
)

_RISKS = {"YES": "Low risk", "UNKNOWN": "Unclear risk", "NO": "High risk"}

_Cells = dict[str, str]  # by heading


def is_review(data: bytes) -> bool:
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    start = data[:_START].decode("utf-16" if is_wide else "utf-8-sig", "replace")
    return start.lstrip().startswith("<") and bool(re.search(rf"<(!DOCTYPE\s+)?{_ROOT}\b", start))


def records(data: bytes, source: str) -> Records:
    """The header, then a row for each outcome, subgroup and trial, numbered by its line."""
    review = _parse(data, source)
    judgements = _judgements(review)
    rows = list(_rows(review, source))
    if not rows:
        raise InputError(f"{source}: this RevMan file has no analyses.")
    numbers = [int(element.attrib[_LINE]) for element, _ in rows]
    if len(set(numbers)) < len(rows):  # written without line breaks
        numbers = list(range(1, len(rows) + 1))
    cells = (
        [row.get(heading, "") for heading in _HEADER]
        + [judged.get(element.get("STUDY_ID"), "") for judged in judgements.values()]
        for element, row in rows
    )
    header = [*_HEADER, *(f"{domain} (judgement)" for domain in judgements)]
    return [(0, header), *zip(numbers, cells, strict=True)]


def _parse(data: bytes, source: str) -> Element:
    """The studies, comparisons and risk-of-bias domains, as children of one element."""
    parser, builder = expat.ParserCreate(), TreeBuilder()
    depth = elements = 0  # the depth within a study or comparison

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, elements
        elements += 1
        if elements > MAX_ELEMENTS:
            raise InputError(f"{source}: over the limit of {MAX_ELEMENTS:,} XML elements.")
        if depth or tag in _KEPT:
            depth += 1
            builder.start(tag, attributes | {_LINE: str(parser.CurrentLineNumber)})

    def end(tag: str) -> None:
        nonlocal depth
        if depth:
            depth -= 1
            builder.end(tag)

    def characters(text: str) -> None:
        if depth:
            builder.data(text)

    def refuse_doctype(*_: object) -> None:
        """Only here can entities be declared, to expand without bound or to name other files."""
        raise InputError(
            f"{source}, line {parser.CurrentLineNumber}: a DOCTYPE can declare XML entities, "
            "which are not accepted. Remove it, or save the review again in RevMan."
        )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, refuse_doctype
    builder.start(_ROOT, {})
    try:
        parser.Parse(data, True)
    except InputError:
        raise
    except expat.ExpatError as error:
        raise InputError(
            f"{source}, line {error.lineno}: this RevMan file is damaged or cut short "
            f"({expat.ErrorString(error.code)}). Download or save it again."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{source}, line 1: the declared encoding cannot be read. Save it again in RevMan."
        ) from None
    return builder.end(_ROOT)


def _rows(review: Element, source: str) -> Iterator[tuple[Element, _Cells]]:
    studies = {study.get("ID"): study for study in review.findall("STUDY")}
    seen = set()
    for comparison in review.findall("COMPARISON"):
        for outcome in (child for child in comparison if child.tag.endswith("_OUTCOME")):
            numbers = _number(comparison, source), _number(outcome, source)
            if numbers in seen:
                raise _fault(outcome, source, f"two analyses are numbered {'.'.join(numbers)}.")
            seen.add(numbers)
            place = dict(zip(_HEADER, (*numbers, "0"), strict=False))
            settings = {heading: _text(outcome, tag) for heading, tag in _LABELS.items()} | {
                "Data Type": outcome.tag.removesuffix("_OUTCOME") or "other",
                "Analysis Model": {"YES": "Random", "NO": "Fixed"}.get(
                    outcome.get("RANDOM", ""), ""
                ),
            }
            yield outcome, place | settings | _attributes(outcome, _SETTINGS | _RESULT)
            for part, subgroup in enumerate([outcome, *outcome.findall("DICH_SUBGROUP")]):
                place["Subgroup Number"] = str(part)
                if part:
                    heading = {"Name": _text(subgroup, "NAME")} | _attributes(subgroup, _RESULT)
                    yield subgroup, place | heading
                for trial in subgroup.findall("DICH_DATA"):
                    yield trial, place | _trial(trial, studies, source)


def _judgements(review: Element) -> dict[str, dict[str | None, str]]:
    """Each study's risk of bias by domain. A domain may be judged for groups of outcomes apart."""
    found: dict[str, dict[str | None, str]] = {}
    for item in review.findall("QUALITY_ITEM"):
        groups = {
            group.get("ID"): _text(group, "NAME")
            for group in item.iter("QUALITY_ITEM_DATA_ENTRY_GROUP")
        }
        for entry in item.iter("QUALITY_ITEM_DATA_ENTRY"):
            domain = _text(item, "NAME") or f"Domain {item.get('NO', '')}"
            if len(groups) > 1 and (group := groups.get(entry.get("GROUP_ID"))):
                domain = f"{domain}: {group}"
            if study := entry.get("STUDY_ID"):
                found.setdefault(domain, {})[study] = _RISKS.get(entry.get("RESULT", ""), "")
    return found


def _attributes(element: Element, names: dict[str, str]) -> _Cells:
    return {heading: element.get(name, "") for heading, name in names.items()}


def _trial(trial: Element, studies: dict[str | None, Element], source: str) -> _Cells:
    identity = trial.get("STUDY_ID", "")
    if not identity:
        raise _fault(trial, source, "DICH_DATA has no STUDY_ID.")
    study = studies.get(identity, Element("STUDY"))
    name = study.get("NAME", "").strip() or _name_from(identity)
    if absent := [count for count in _COUNTS.values() if not trial.get(count, "").strip()]:
        raise _fault(trial, source, f"{shorten(plain(name))} has no {' or '.join(absent)}.")
    return _attributes(trial, _COUNTS) | {
        "Name": name,
        "Effect Estimate": trial.get("EFFECT_SIZE", ""),
        "Weight": trial.get("WEIGHT", ""),
        "Year of study": study.get("YEAR", ""),
    }


def _name_from(identity: str) -> str:
    """For a study that is not listed: STD-El_x002d_Daher-1991 is El-Daher 1991."""
    spaced = identity.removeprefix("STD-").replace("-", " ")
    return re.sub(r"(?i)_x(?!d[89a-f])([0-9a-f]{4})_", lambda code: chr(int(code[1], 16)), spaced)


def _text(element: Element, tag: str) -> str:
    name = element.find(tag)
    return "" if name is None else " ".join("".join(name.itertext()).split())


def _number(element: Element, source: str) -> str:
    number = element.get("NO", "").strip().lstrip("0")
    if not re.fullmatch("[0-9]+", number):
        raise _fault(element, source, f"{element.tag} needs a number from 1 up as its NO.")
    return number


def _fault(element: Element, source: str, cause: str) -> InputError:
    return InputError(f"{source}, line {element.attrib[_LINE]}: {cause}")
