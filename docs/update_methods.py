"""Rewrite the table in methods.md from the registry: `python docs/update_methods.py`."""

import re
from pathlib import Path

from sparsemeta.estimators.registry import METHODS, THESIS_METHODS

PAGE = Path(__file__).with_name("methods.md")


def updated(page: str) -> str:
    rows = [
        f"| `{method.name}`{'*' * (method.name in THESIS_METHODS)} | {method.title} "
        f"| {' '.join(method.measures)} | {method.reference} |\n"
        for method in METHODS
    ]
    header = "| Name | Method | Measures | Source |\n|---|---|---|---|\n"
    return re.sub(r"^\| Name \|.*\n(\|.*\n)*", header + "".join(rows), page, count=1, flags=re.M)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
