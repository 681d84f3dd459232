"""Reading and checking a catalogue of figures. It imports no plotting code.

docs/figures.md describes the format.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import yaml

from sparsemeta.reporting.figures.entries import CatalogueError, layout_columns, unknown
from sparsemeta.reporting.figures.labels import Spec, as_pairs, capitalised, level_name, listed
from sparsemeta.simulation.metric_table import BY_NAME
from sparsemeta.support.wording import joined

if TYPE_CHECKING:
    from jsonschema import ValidationError

SCHEMA = Path(__file__).with_suffix(".schema.yaml")
Design = Sequence[Mapping[str, Sequence[Any]]]  # grids, each of factors and their levels

_BUILT_IN = {"kind": "panels", "y": "value", "series": "method", "data": "performance", "where": {}}
_REQUIRED = {
    "panels": ("title", "x"),
    "nested_loop": ("title", "loops"),
    "best_method": ("title", "rows", "columns"),
    "drivers": ("title", "loops"),
    "zipper": ("title",),
}


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """YAML would let the second of two equal keys replace the first in silence."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.YAMLError(f"line {key.start_mark.line + 1}: {key.value} is repeated")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def load(path: str | Path, design: Design = ()) -> dict[str, Spec]:
    return entries(read(path), str(path), design)


def read(path: str | Path) -> dict[str, Any]:
    """A catalogue's content, checked against the schema."""
    from jsonschema import Draft202012Validator  # slow, and planning seldom reads a catalogue anew

    try:
        catalogue = yaml.load(Path(path).read_bytes(), _Loader)
    except yaml.YAMLError as error:
        raise CatalogueError(f"{path}: {error}") from None
    schema = yaml.load(SCHEMA.read_bytes(), _Loader)
    _refuse(
        path, [_explain(error) for error in Draft202012Validator(schema).iter_errors(catalogue)]
    )
    return catalogue


def words(catalogue: Mapping[str, Any]) -> dict[str, Any]:
    """All of its labels and metrics, ready for JSON, for what isn't one figure."""
    labels = {column: as_pairs(label) for column, label in catalogue.get("labels", {}).items()}
    return {"labels": labels, "metrics": catalogue.get("metrics", {})}


def entries(catalogue: Mapping[str, Any], path: str, design: Design = ()) -> dict[str, Spec]:
    """Each figure by its file name's stem, complete in itself and ready for JSON.

    Given the run's design, a caption names only the levels that the run has.
    """
    specs: dict[str, Spec] = {}
    problems = []
    for number in catalogue["figures"]:
        try:
            spec = _resolve(catalogue, number, design)
            if specs.setdefault(f"figure_{number.replace('.', '_')}", spec) is not spec:
                raise CatalogueError("another figure has the same file name")
        except CatalogueError as error:
            problems.append(f"figures > {number}: {error}")
    _refuse(path, problems)
    return specs


def _refuse(path: str | Path, problems: Sequence[str]) -> None:
    if problems:
        raise CatalogueError("\n".join(f"{path}: {problem}" for problem in problems[:20]))


def has_cells(spec: Spec, design: Design) -> bool:
    """Whether a run of this design has any result that the figure shows."""
    return any(
        all(
            any(level in listed(grid[column]) for level in listed(levels))
            for column, levels in spec["where"].items()
            if column in grid
        )
        for grid in design
    )


def _explain(error: "ValidationError") -> str:
    place = " > ".join(map(str, error.absolute_path)) or "top level"
    if error.validator == "additionalProperties" and isinstance(error.schema, dict):
        known, given = error.schema["properties"], cast(Spec, error.instance)
        strays = [unknown("key", key, known) for key in given if key not in known]
        return f"{place}: {' '.join(strays)}"
    return f"{place}: {error.message}"


def _resolve(catalogue: Mapping[str, Any], number: Any, design: Design) -> Spec:
    if not isinstance(number, str):
        raise CatalogueError('put the number in quotes, or YAML reads "8.10" as 8.1')
    if not re.fullmatch(r"[\w.-]+", number, re.ASCII):
        raise CatalogueError("a figure's key may hold only letters, digits, '.', '_' and '-'")
    spec: dict[str, Any] = {**_BUILT_IN, "number": number}
    for entry in (catalogue.get("defaults", {}), catalogue["figures"][number]):
        for layer in _layers(entry, catalogue.get("templates", {})):
            merged = {key: spec.get(key, {}) | layer.get(key, {}) for key in ("where", "axis")}
            notes = " ".join(filter(None, [spec.get("note"), layer.get("note")]))
            spec |= {**layer, **merged, "note": notes}
    spec.pop("use", None)
    spec["where"] = {key: value for key, value in spec["where"].items() if value is not None}
    for key in _REQUIRED[spec["kind"]]:
        if not spec.get(key):
            raise CatalogueError(f"a figure of kind {spec['kind']} needs `{key}`")
    if "wrap" in spec and spec.get("rows"):
        raise CatalogueError("`wrap` folds `columns` into rows, so it can't go with `rows`")
    _attach_labels(spec, catalogue)
    spec["hide"] = [
        rule
        for rule in spec.get("hide", [])
        if has_cells(rule, [spec["where"]]) and (not design or has_cells(rule, design))
    ]
    _write_caption(spec, design)
    return spec


def _layers(entry: Spec, templates: Spec, within: tuple[str, ...] = ()) -> Iterator[Spec]:
    for name in listed(entry.get("use")):
        if name not in templates:
            raise CatalogueError(unknown("template", name, templates))
        if name in within:
            raise CatalogueError(f"template {name!r} uses itself")
        yield from _layers(templates[name], templates, (*within, name))
    yield entry


def _attach_labels(spec: dict[str, Any], catalogue: Mapping[str, Any]) -> None:
    """Keep only the labels in use, so that editing another leaves this figure fresh."""
    where, labels, metrics = (
        spec["where"],
        catalogue.get("labels", {}),
        catalogue.get("metrics", {}),
    )
    used = {*where, spec["y"], *layout_columns(spec)}
    spec["labels"] = {}
    for column in sorted(used & set(labels)):
        spec["labels"][column] = as_pairs(labels[column], listed(where.get(column)))
    known = {column: label.get("levels") for column, label in labels.items()}
    known["metric"] = [*metrics, *BY_NAME] if metrics else None
    for column, levels in where.items():
        for level in listed(levels) if column != "method" and known.get(column) else ():
            if isinstance(level, str) and level not in known[column]:
                raise CatalogueError(unknown(column, level, known[column]))
    spec["metrics"] = {}
    for name in listed(where.get("metric")) or metrics:
        usual = {"title": BY_NAME[name].label} if name in BY_NAME else {}
        if usual or name in metrics:
            spec["metrics"][name] = usual | metrics.get(name, {})


def _write_caption(spec: dict[str, Any], design: Design) -> None:
    words = {}
    for column, levels in spec["where"].items():
        wanted = [level for level in listed(levels) if level is not None]
        run = [level for level in wanted if has_cells({"where": {column: level}}, design)]
        words[column] = joined([level_name(spec, column, level) for level in run or wanted])

    def fill(match: re.Match[str]) -> str:
        if match[1] not in words:
            raise CatalogueError(
                f"{match[0]} is not in `where`; {unknown('name', match[1], words)}"
            )
        return words[match[1]]

    sentences = [spec.get("caption"), spec.pop("note")]
    sentences += [axis.get("note") for axis in spec["metrics"].values() if "metric" in words]
    sentences += [spec["axis"].get("note"), *(rule["note"] for rule in spec["hide"])]
    caption = " ".join(dict.fromkeys(filter(None, sentences)))
    for key, text in (("title", spec["title"]), ("caption", caption)):
        spec[key] = capitalised(re.sub(r"\{(\w+)\}", fill, text).strip())
    numbered = re.fullmatch(r"[A-Z]?[\d.]+[a-z]?", spec["number"])
    spec["heading"] = f"Figure {spec['number']}. {spec['title']}" if numbered else spec["title"]
