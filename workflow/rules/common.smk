# The checked config, and the functions with which a study's file declares its work.

import re

from snakemake.exceptions import WorkflowError

from sparsemeta.planning import costs, deployment, figures as figure_planning
from sparsemeta.planning.configuration import ConfigError, completed, shipped
from sparsemeta.planning.plan import Plan
from sparsemeta.planning.simulations import Simulation
from sparsemeta.planning.studies import Study, package_data, table_files, templates
from sparsemeta.reporting.figures.entries import CatalogueError

deployment.prepare_planning()
shell.prefix(deployment.shell_prefix(workflow.deployment_settings.deployment_method))

# `configfile:` would not do, since Snakemake skips it in a module that is given a config.
try:
    config.update(completed(config, ROOT, command_line=workflow.config_settings.config))
except ConfigError as error:
    raise WorkflowError(str(error)) from None

RESULTS = f"results/{config['name']}"
REPORTS = f"reports/{config['name']}"
LOGS = f"{RESULTS}/logs"
ENVIRONMENT = str(ROOT / "envs/sparsemeta.yaml")

PLAN = Plan(RESULTS)
FILES = PLAN.files


def simulation(key, folder, **design):
    """Have the stages draw, fit and score a design; `Simulation` has the arguments."""
    shared = {name: config[name] for name in ("seed", "batches", "keep_fits", "depends_on")}
    shared["further"] = config["metrics"]
    given = {name: value for name, value in design.items() if value is not None}
    try:
        PLAN.simulations[key] = Simulation(key, folder, **shared | given)
    except ValueError as error:
        raise WorkflowError(f"{key}: {error}") from None
    return PLAN.simulations[key]


def catalogue(name, folder, data, design=None, groups=None):
    """The figures of a catalogue in config/figures that this run has cells for."""
    source = ROOT / f"config/figures/{name}.yaml"
    try:
        return figure_planning.plan(source, f"{folder}/figures", data, design, groups)
    except CatalogueError as error:
        raise WorkflowError(str(error)) from None


def study(name, folder, **contents):
    """Make a study a target, with its figures, page and snapshot; `Study` has the arguments."""
    PLAN.studies[name] = Study(name, folder, **contents)
    return PLAN.studies[name]


def reported(paths, category, subcategory):
    """Mark one output, or several, for `snakemake --report`."""
    if not isinstance(paths, str):
        return [reported(path, category, subcategory) for path in paths]
    labels = {"file": Path(paths).name}
    return report(paths, labels=labels, category=category, subcategory=subcategory)


def one_of(names):
    """A wildcard's pattern for just these names. With none, it matches nothing."""
    return "|".join(map(re.escape, dict.fromkeys(names))) or "(?!)"


wildcard_constraints:
    simulation="[^/]+",
    bundle="[^/]+",
    group="[^/]+",
    shard="[^/]+",
    batch=r"[1-9]\d*",
    part=r"\d+of\d+",
