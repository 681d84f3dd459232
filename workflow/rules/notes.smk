# Every job has its code among its inputs, and most have their settings. These two rules write
# those files, and rewrite one just when it no longer says what is planned. So the reason for a
# rerun names a file under code/ or under settings/, and losing .snakemake/ hides no edit.


rule code:
    """Note a hash of the syntax trees of a job's modules, since Snakemake can't see those."""
    input:
        now=lambda wildcards: now_if_outdated(
            FILES.code(wildcards.job), PLAN.code_text(wildcards.job)
        ),
    output:
        note=FILES.code("{job}"),
    log:
        f"{LOGS}/code/{{job}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        text=lambda wildcards: PLAN.code_text(wildcards.job),
    shell:
        "printf %s {params.text:q} | python3 -m sparsemeta.stages.note --note {output.note:q}"
        " 2>{log:q}"


rule settings:
    """Note the part of the config that a job needs."""
    input:
        now=lambda wildcards: now_if_outdated(
            FILES.settings(wildcards.job), PLAN.settings_text(wildcards.job)
        ),
    output:
        note=FILES.settings("{job}"),
    log:
        f"{LOGS}/settings/{{job}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        text=lambda wildcards: PLAN.settings_text(wildcards.job),
    shell:
        "printf %s {params.text:q} | python3 -m sparsemeta.stages.note --note {output.note:q}"
        " 2>{log:q}"
