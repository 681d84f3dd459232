rule fit:
    """Fit a method, or a bundle from one module, to one batch of a shard, or to a part of that."""
    input:
        code=FILES.code("{simulation}/fit/{bundle}"),
        settings=FILES.settings("{simulation}/fit/{bundle}"),
        counts=FILES.counts,
    output:
        fits=FILES.fits if config["keep_fits"] else temp(FILES.fits),
    log:
        f"{LOGS}/{{simulation}}/fit/{{bundle}}/{{shard}}.batch{{batch}}.{{part}}.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=fit_minutes,
    shell:
        "python3 -m sparsemeta.stages.fit --code {input.code:q} --settings {input.settings:q}"
        " --counts {input.counts:q} --part {wildcards.part} --fits {output.fits:q} >{log:q} 2>&1"
