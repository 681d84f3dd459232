rule aggregate:
    """Gather the scores of all shards in one table, with a record of the run."""
    input:
        code=lambda wildcards: main_version(wildcards).code,
        settings=lambda wildcards: main_version(wildcards).settings,
        scores=lambda wildcards: main_version(wildcards).scores,
        planned=lambda wildcards: main_version(wildcards).planned,
    output:
        performance="{folder}/performance.parquet",
        scenarios="{folder}/scenarios.parquet",
        record="{folder}/run.json",
    log:
        f"{LOGS}/{{folder}}/aggregate.log",
    wildcard_constraints:
        folder=one_of(run.folder for run in PLAN.simulations.values()),
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.stages.aggregate --code {input.code:q} --settings {input.settings:q}"
        " --scores {input.scores:q} --planned {input.planned:q}"
        " --performance {output.performance:q} --scenarios {output.scenarios:q}"
        " --record {output.record:q} >{log:q} 2>&1"


rule aggregate_as_run:
    """With `solvers: both`, the same rows from the solvers as they ran."""
    input:
        code=lambda wildcards: as_run_version(wildcards).code,
        settings=lambda wildcards: as_run_version(wildcards).settings,
        scores=lambda wildcards: as_run_version(wildcards).scores,
        planned=lambda wildcards: as_run_version(wildcards).planned,
    output:
        performance="{folder}/performance_as_run.parquet",
    log:
        f"{LOGS}/{{folder}}/aggregate_as_run.log",
    wildcard_constraints:
        folder=one_of(run.folder for run in PLAN.simulations.values() if run.solvers == "both"),
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.stages.aggregate --code {input.code:q} --settings {input.settings:q}"
        " --scores {input.scores:q} --planned {input.planned:q}"
        " --performance {output.performance:q} >{log:q} 2>&1"
