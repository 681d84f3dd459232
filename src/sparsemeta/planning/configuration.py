"""Checking a workflow config before any work starts."""

import difflib
import math
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from sparsemeta.estimators.registry import METHODS, checked_options, lookup
from sparsemeta.planning import plugins
from sparsemeta.support import memory

_MAIN_SCHEMA = "config.schema.yaml"


class ConfigError(ValueError):
    """Every problem of a config, a line each."""


def completed(
    config: Mapping[str, Any], root: Path, command_line: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The config laid over the defaults of the workflow in `root`, and checked.

    `command_line` is what `--config` gave. Its `replicates` and `batches` hold for every study.
    """
    whole: dict[str, Any] = {}
    for path in [root / "config/config.yaml", *sorted(root.glob("config/studies/*.yaml"))]:
        whole |= _load(path)
    if isinstance(config.get("studies"), Mapping) and config["studies"]:
        whole["targets"] = list(config["studies"])
    whole = checked(_merged(whole, config), root / "workflow/schemas")
    for key in ("replicates", "batches"):
        if command_line and key in command_line:
            _set_everywhere(whole, key, whole[key], command_line)
    return whole


def _set_everywhere(section: dict[str, Any], key: str, value: int, given: Any) -> None:
    """Wherever a section has its own count, unless the command line has `given` that one too."""
    given = given if isinstance(given, Mapping) else {}
    for name, own in section.items():
        if isinstance(own, dict):
            _set_everywhere(own, key, value, given.get(name))
        elif name == key and isinstance(own, int) and name not in given:
            section[name] = value


@cache
def shipped(root: Path, path: str) -> dict[str, Any]:
    """The whole config that one of the workflow's own files gives."""
    return completed(_load(root / path), root)


def _merged(default: Any, given: Any) -> Any:
    if not (isinstance(default, Mapping) and isinstance(given, Mapping)):
        return given
    return {**default, **{key: _merged(default.get(key), value) for key, value in given.items()}}


def checked(config: Mapping[str, Any], schemas: Path) -> dict[str, Any]:
    """The config with numbers as the schema types them and methods by their proper names."""
    schema = _schema(schemas, config)
    config = _typed(config, schema)

    def faults() -> tuple[list[str], list[str]]:
        errors = Draft202012Validator(schema).iter_errors(config)
        return [line for error in errors for line in _explain(error)], [__file__]

    problems = memory.remembered([schema, config], faults)
    files = config.get("plugins")
    if not problems:
        config, files = _with_r_generators(config)
    if isinstance(files, list) and (refusals := plugins.declare(map(str, files))):
        problems += [f"plugins: {refusal}" for refusal in refusals]
    else:
        config = _with_method_names(config, problems)
    if not problems:
        try:
            checked_options(config["options"])
        except ValueError as error:
            problems.append(f"options: {error}")
        problems += [f"depends_on: {line}" for line in plugins.missing_files(config["depends_on"])]
        unusable = plugins.metric_problems(config["metrics"], config["methods"])
        problems += [f"metrics: {line}" for line in unusable]
    if problems:
        raise ConfigError("\n".join(["The config has errors:", *(f"  {p}" for p in problems)]))
    return dict(config)


def _with_r_generators(config: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """A study may name its generator by an R file. Returns all the plug-ins' files too."""
    files, studies = list(config["plugins"]), dict(config["studies"])
    for name, study in studies.items():
        if study["generator"].lower().endswith(".r"):
            files.append(study["generator"])
            studies[name] = {**study, "generator": Path(study["generator"]).stem}
    return {**config, "studies": studies}, files


def _parameter_schemas() -> dict[str, Any]:
    types = {bool: "boolean", float: "number", str: "string"}
    return {
        parameter.name: {"type": types[parameter.type], "description": parameter.help}
        for method in METHODS
        for parameter in method.parameters
    }


def _schema(folder: Path, config: Mapping[str, Any]) -> dict[str, Any]:
    """The main schema, with `<key>.schema.yaml` describing each further top-level key."""
    schema = _load(folder / _MAIN_SCHEMA)
    study = schema["properties"]["studies"]["additionalProperties"]
    for holder in (schema, study):
        holder["properties"]["options"]["properties"] |= _parameter_schemas()
    for key in config:
        path = folder / f"{key}.schema.yaml"
        if key not in schema["properties"] and path.name != _MAIN_SCHEMA and path.is_file():
            # The id keeps its internal references pointing at itself.
            schema["properties"][key] = {"$id": f"urn:sparsemeta:{key}", **_load(path)}
    return schema


def _load(path: Path) -> dict[str, Any]:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load(path.read_text(encoding="utf-8"), loader)


def _typed(value: Any, schema: Mapping[str, Any]) -> Any:
    """`--config` leaves nested numbers and `true` as text, and YAML tells 0 from 0.0."""
    if isinstance(value, Mapping):
        properties, other = schema.get("properties", {}), schema.get("additionalProperties")
        other = other if isinstance(other, Mapping) else {}
        return {key: _typed(item, properties.get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item, schema.get("items", {})) for item in value]
    kinds = schema.get("type", ())
    if kinds == "boolean":
        return {"true": True, "false": False}.get(str(value).lower(), value)
    if kinds == "string" and type(value) is int:
        return str(value)
    if (
        isinstance(value, bool)
        or "string" in kinds
        or not ("number" in kinds or "integer" in kinds)
    ):
        return value
    try:
        number = float(value)
    except (TypeError, ValueError):
        return value
    if not math.isfinite(number):
        return str(value)
    if "integer" in kinds and number.is_integer():
        return value if isinstance(value, int) else int(number)
    return number


def _explain(error: ValidationError) -> Iterator[str]:
    place = ".".join(str(part) for part in error.absolute_path if isinstance(part, str))
    prefix = f"{place}: " if place else ""
    if error.validator == "additionalProperties":
        described: Any = error.schema
        given: Any = error.instance
        known = described.get("properties", {})
        for key in given:
            if key not in known:
                yield f"{prefix}unknown key {key!r}{suggestion(key, known, 'keys')}"
    else:
        yield prefix + error.message


def suggestion(word: Any, known: Collection[str], what: str) -> str:
    close = difflib.get_close_matches(str(word), list(known), n=1)
    return f"; did you mean {close[0]!r}?" if close else f"; the {what} are {', '.join(known)}"


def _with_method_names(config: Mapping[str, Any], problems: list[str]) -> Any:
    """Resolve the top-level `methods` in the registry; other sections have their own schemas."""
    names = []
    for name in config["methods"] if isinstance(config.get("methods"), list) else ():
        try:
            names.append(lookup(str(name)).name)
        except ValueError as error:
            problems.append(f"methods: {error}")
    return {**config, "methods": list(dict.fromkeys(names))}
