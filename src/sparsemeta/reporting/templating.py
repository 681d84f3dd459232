"""Filling in the HTML templates."""

from collections.abc import Callable
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from sparsemeta.reporting.table_layout import fit_table


def template(name: str, **filters: Callable[..., Any]) -> Template:
    """One of `templates/`. It escapes all text, and a missing value is an error."""
    environment = Environment(
        loader=PackageLoader("sparsemeta.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(filters)
    environment.globals.update(fit_table=fit_table)
    return environment.get_template(name)
