rule simulate:
    """Draw one batch of the data of every cell in one shard."""
    input:
        code=FILES.code("{simulation}/simulate"),
        settings=FILES.settings("{simulation}/simulate/{shard}"),
    output:
        counts=FILES.counts,
    log:
        f"{LOGS}/{{simulation}}/simulate/{{shard}}.batch{{batch}}.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=simulate_minutes,
    shell:
        "python3 -m sparsemeta.stages.simulate --code {input.code:q} --settings {input.settings:q}"
        " --batch {wildcards.batch} --counts {output.counts:q} >{log:q} 2>&1"
