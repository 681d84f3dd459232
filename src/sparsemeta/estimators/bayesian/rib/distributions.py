"""The distributions that a prior is made of, and how a user writes one. This loads no NumPy.

`densities` has their formulas.
"""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple


class Family(NamedTuple):
    parameters: tuple[str, ...]
    words: str  # with a place for each parameter
    example: str


EFFECT_FAMILIES = {
    "normal": Family(("mean", "sd"), "normal with mean {} and SD {}", "normal(0, 1)"),
    "t": Family(
        ("centre", "scale", "df"),
        "Student's t with centre {}, scale {} and {} degrees of freedom",
        "t(0, 0.6, 4)",
    ),
    "cauchy": Family(("centre", "scale"), "Cauchy with centre {} and scale {}", "cauchy(0, 1)"),
}
TAU_FAMILIES = {
    "half-normal": Family(("scale",), "half-normal with scale {}", "half-normal(0.5)"),
    "half-t": Family(
        ("scale", "df"), "half-t with scale {} and {} degrees of freedom", "half-t(0.5, 4)"
    ),
    "half-cauchy": Family(("scale",), "half-Cauchy with scale {}", "half-cauchy(0.5)"),
    "log-normal": Family(
        ("mean", "sd"), "log-normal, with mean {} and SD {} for log tau", "log-normal(-1.3, 0.9)"
    ),
    "inverse-gamma": Family(
        ("shape", "scale"), "inverse gamma with shape {} and scale {}", "inverse-gamma(1.8, 0.5)"
    ),
    "exponential": Family(("rate",), "exponential with rate {}", "exponential(2)"),
    "uniform": Family(("low", "high"), "uniform from {} to {}", "uniform(0, 2)"),
}


def _forms(families: Mapping[str, Family]) -> tuple[str, ...]:
    return tuple(f"{name}({', '.join(each.parameters)})" for name, each in families.items())


EFFECT_FORMS, TAU_FORMS = _forms(EFFECT_FAMILIES), _forms(TAU_FAMILIES)

# What the grid can follow. A mean of 10 is a ratio of 22,000.
_RANGES = {
    "mean": (-10, 10),
    "centre": (-10, 10),
    "sd": (0.001, 1000),
    "scale": (0.001, 1000),
    "df": (1, 1_000_000),
    "shape": (0.5, 1000),
    "rate": (0.001, 1000),
    "low": (0, 100),
    "high": (0.001, 1000),
}
_LARGEST_LOG_TAU = 4
_ALIASES = {"n": "normal", "studentt": "t", "hn": "half-normal", "invgamma": "inverse-gamma"}


class Distribution(NamedTuple):
    family: str
    parameters: tuple[float, ...]

    @property
    def in_words(self) -> str:
        family = (EFFECT_FAMILIES | TAU_FAMILIES)[self.family]
        return family.words.format(*(f"{value:g}" for value in self.parameters))


def effect_distribution(text: str) -> Distribution:
    """Of the mean log ratio, from text such as "normal(0, 1)". Raises ValueError."""
    return _parsed(text, "the log ratio", EFFECT_FAMILIES)


def tau_distribution(text: str) -> Distribution:
    """Of tau, from text such as "half-normal(0.5)". Raises ValueError."""
    return _parsed(text, "tau", TAU_FAMILIES)


def _parsed(text: str, subject: str, families: Mapping[str, Family]) -> Distribution:
    call = re.fullmatch(r"([^()]*)(?:\((.*)\))?", text.strip().replace("\N{MINUS SIGN}", "-"))
    known = {name.replace("-", ""): name for name in families} | _ALIASES
    name = known.get(re.sub(r"[\s_-]", "", call[1].lower()), "") if call else ""
    if not call or name not in families:
        raise ValueError(f"for {subject}, write one of {', '.join(_forms(families))}")

    family = families[name]
    try:
        values = tuple(float(value) for value in (call[2] or "").split(","))
    except ValueError:
        values = ()
    if len(values) != len(family.parameters) or not all(map(math.isfinite, values)):
        form = f"{name}({', '.join(family.parameters)})"
        raise ValueError(f"write {form} with a number for each, such as {family.example}")
    for parameter, value in zip(family.parameters, values, strict=True):
        least, most = _RANGES[parameter]
        if not least <= value <= most:
            raise ValueError(f"its {parameter} must be from {least} to {most:,}")
    if name == "log-normal" and values[0] > _LARGEST_LOG_TAU:
        raise ValueError(f"its mean is that of log tau, and must be at most {_LARGEST_LOG_TAU}")
    if name == "uniform" and values[0] >= values[1]:
        raise ValueError("its low end must be below its high end")
    return Distribution(name, values)
