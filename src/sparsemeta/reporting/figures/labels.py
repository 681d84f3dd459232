"""How a catalogue's columns and levels read in titles, captions and panels."""

from collections.abc import Mapping, Sequence
from typing import Any

Spec = Mapping[str, Any]  # one catalogue entry, with its defaults and templates merged in

USUAL_LABELS: Spec = {
    "k": {"title": "number of studies, k", "symbol": "k"},
    "theta": {"title": "true effect, θ", "symbol": "θ"},
    "tau2": {"title": "between-study variance, τ²", "symbol": "τ²"},
    "correction": {"title": "continuity correction"},
    "interval": {
        "levels": {
            "wald": "Wald interval",
            "t": "t interval",
            "hksj": "HKSJ interval",
            "mkh": "mKH interval",
            "model": "model-based interval",
        }
    },
}


def with_usual_labels(words: Spec) -> Spec:
    """A catalogue's labels and metrics, with labels for the columns that most studies have."""
    usual = {column: as_pairs(label) for column, label in USUAL_LABELS.items()}
    return {"labels": usual | dict(words.get("labels", {})), "metrics": words.get("metrics", {})}


def as_pairs(label: Spec, chosen: Sequence[Any] = ()) -> dict[str, Any]:
    """A label for some levels or all, in pairs since JSON would turn a number as a key to text."""
    paired = dict(label)
    for key in {"levels", "styles"} & set(label):
        paired[key] = [
            [level, x] for level, x in label[key].items() if not chosen or level in chosen
        ]
    return paired


def method_of(spec: Spec, name: Any) -> Any:
    """The method behind a name that may carry the values of its parameters."""
    return spec.get("variants", {}).get(name, name)


def footnotes(spec: Spec, caption: str = "") -> str:
    """A caption that the figure draws, and then the notes from the run that it doesn't hold."""
    notes = [note for note in spec.get("footnotes", []) if note.lower() not in caption.lower()]
    return " ".join(filter(None, [caption, *notes]))


def listed(value: Any) -> list[Any]:
    """A catalogue value that may be absent, single or a list, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def capitalised(text: str) -> str:
    """Capitalise a leading word, but not a symbol or an acronym such as τ², k or mKH."""
    word = text.partition(" ")[0].partition("-")[0].rstrip(",")
    is_word = len(word) > 2 and word.isascii() and word.isalpha() and word.islower()
    return text[0].upper() + text[1:] if is_word else text


def column_title(spec: Spec, column: str) -> str:
    return spec["labels"].get(column, {}).get("title", column)


def level_name(spec: Spec, column: str, level: Any) -> str:
    if column == "metric" and "title" in spec["metrics"].get(level, {}):
        return spec["metrics"][level]["title"]
    names = {_key(key): name for key, name in spec["labels"].get(column, {}).get("levels", [])}
    if _key(level) in names:
        return names[_key(level)]
    if level is None:
        return "none"
    return f"{level:g}".replace("-", "\N{MINUS SIGN}") if isinstance(level, float) else str(level)


def level_heading(spec: Spec, columns: Sequence[str], levels: Sequence[Any]) -> str:
    """A named level stands alone; a bare number follows its column's symbol, as in "k = 5"."""
    parts = []
    for column, level in zip(columns, levels, strict=True):
        label, name = spec["labels"].get(column, {}), level_name(spec, column, level)
        named = any(_key(key) == _key(level) for key, _ in label.get("levels", []))
        symbol = label.get("symbol", column_title(spec, column))
        if level is not None:
            parts.append(name if named or isinstance(level, str) else f"{symbol} = {name}")
    return ", ".join(parts)


def _key(level: Any) -> Any:
    return round(level, 10) if isinstance(level, float) else level
