# What can be asked for by name: a study, or one stage of all the studies in `targets`.

from sparsemeta.planning.stage_targets import accept_as_targets

for name in config["targets"]:
    if name not in PLAN.studies:
        raise WorkflowError(f"targets: {name!r} is not one of {', '.join(PLAN.studies)}")
TARGETED = PLAN.simulations_of(config["targets"])
for run in TARGETED:
    try:
        run.check_replicates()
    except ValueError as error:
        raise WorkflowError(str(error)) from None

accept_as_targets(workflow, ["simulate", "fit", "score", "aggregate"])


rule simulate_all:
    """Draw all the data. `snakemake simulate` means the same, and likewise for the next three."""
    input:
        counts=lambda wildcards: together(FILES.counts_of(run, run.shards) for run in TARGETED),


rule fit_all:
    """Fit every method to all the data."""
    input:
        fits=lambda wildcards: together(
            FILES.fits_of(run, run.shards, run.bundles.values()) for run in TARGETED
        ),


rule score_all:
    """Score all the fits."""
    input:
        scores=lambda wildcards: together(FILES.scores_of(run, run.groups) for run in TARGETED),


rule aggregate_all:
    """Make the tables of results, but no figure or page."""
    input:
        results=[run.outputs for run in TARGETED],


rule figure_all:
    """Draw the figures of the catalogues."""
    input:
        figures=[PLAN.studies[name].figures.paths for name in config["targets"]],


rule all_studies:
    """The thesis and its four companion papers."""
    input:
        results=outputs_of([name for name, each in PLAN.studies.items() if each.is_replication]),


# Release 0.1 let a study be called `score`, for one. Such a study is asked for through `targets`.
for name in [name for name in PLAN.studies if not workflow.is_rule(name)]:

    rule:
        name:
            name
        input:
            results=outputs_of([name]),
