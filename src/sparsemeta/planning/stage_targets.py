"""Letting `snakemake simulate` mean `snakemake simulate_all`."""

from collections.abc import Collection
from typing import Any


def accept_as_targets(workflow: Any, stages: Collection[str]) -> None:
    """Snakemake refuses a rule with wildcards as a target, and has no hook that could rename one.

    So this wraps the step that reads the targets. A version without that step loses only the
    short names.
    """
    prepare = getattr(workflow, "_prepare_dag", None)
    if prepare is None:
        return

    def with_short_names(*arguments: Any, **keywords: Any) -> Any:
        settings = workflow.dag_settings
        settings.targets = [
            f"{target}_all" if target in stages and workflow.is_rule(f"{target}_all") else target
            for target in settings.targets
        ]
        return prepare(*arguments, **keywords)

    workflow._prepare_dag = with_short_names
