"""Sharing a shard's cells among several jobs."""

from collections.abc import Mapping, Sequence
from typing import Any


def share(samples: Sequence[Mapping[str, Any]], part: str) -> list[int]:
    """The numbers of the samples in a part such as `2of4`. They are dealt out, largest first."""
    number, count = map(int, part.split("of"))
    by_size = sorted(range(len(samples)), key=lambda each: -samples[each]["trials"])
    return sorted(by_size[number - 1 :: count])


def names(count: int) -> list[str]:
    return [f"{number}of{count}" for number in range(1, count + 1)]
