# reports/published/ is no declared output, or Snakemake would delete it before a refusal.

for name in PUBLISHABLE:
    each = PLAN.studies[name]
    PLAN.settings(
        f"manifest/{name}",
        folder=each.folder,
        files=each.snapshot,
        settings=each.settings_in(config),
    )


rule manifest:
    """List what a study's full run would publish."""
    input:
        code=PLAN.code("sparsemeta.stages.manifest"),
        settings=FILES.settings("manifest/{study}"),
        published=lambda wildcards: list(PLAN.studies[wildcards.study].snapshot.values()),
        results=lambda wildcards: PLAN.studies[wildcards.study].results,
    output:
        manifest=f"{REPORTS}/manifests/{{study}}.json",
    log:
        f"{LOGS}/{{study}}/manifest.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.stages.manifest --settings {input.settings:q}"
        " --published {input.published:q} --results {input.results:q}"
        " --manifest {output.manifest:q} >{log:q} 2>&1"


rule publish:
    """Refresh reports/published/ from the full runs. The thesis's is needed, for the front page."""
    input:
        settings=publishing("martin2020", [name for name in PUBLISHABLE if name != "martin2020"]),
        manifests=lambda wildcards: manifests(dict.fromkeys(["martin2020", *config["targets"]])),
    log:
        f"{LOGS}/publish.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.stages.publish --settings {input.settings:q} 2>&1 | tee {log:q}"


for name in PUBLISHABLE:

    rule:
        name:
            f"publish_{name}"
        input:
            settings=publishing(name),
            manifests=lambda wildcards, name=name: manifests([name]),
        log:
            f"{LOGS}/{name}/publish.log",
        conda:
            ENVIRONMENT
        shell:
            "python3 -m sparsemeta.stages.publish --settings {input.settings:q} 2>&1 | tee {log:q}"
