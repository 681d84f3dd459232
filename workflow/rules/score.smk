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
