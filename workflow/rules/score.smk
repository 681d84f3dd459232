def counts_to_score(wildcards):
    return FILES.counts_of(simulation_of(wildcards), [wildcards.shard])


def fits_to_score(wildcards):
    run = simulation_of(wildcards)
    return FILES.fits_of(run, [wildcards.shard], run.groups[wildcards.group])


def notes_behind_fits(wildcards):
    run = simulation_of(wildcards)
    return FILES.behind_fits(run, wildcards.shard, run.groups[wildcards.group])


def score_minutes(wildcards, attempt):
    work = costs.scoring(simulation_of(wildcards), wildcards.shard, wildcards.group)
    return work.minutes_to_request(attempt)


rule score:
    """Work out the metrics of a shard's stored fits, over all of its batches."""
    input:
        code=FILES.code("{simulation}/score"),
        settings=FILES.settings("{simulation}/score/{group}"),
        counts=counts_to_score,
        fits=fits_to_score,
        planned=notes_behind_fits,
    output:
        scores=FILES.scores,
    log:
        f"{LOGS}/{{simulation}}/score/{{group}}/{{shard}}.{{part}}.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=score_minutes,
    shell:
        "python3 -m sparsemeta.stages.score --code {input.code:q} --settings {input.settings:q}"
        " --counts {input.counts:q} --fits {input.fits:q} --planned {input.planned:q}"
        " --part {wildcards.part} --scores {output.scores:q} >{log:q} 2>&1"
