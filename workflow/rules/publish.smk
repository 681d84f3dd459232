# reports/published/ is no declared output, or Snakemake would delete it before a refusal.

PUBLISHABLE = [name for name, each in PLAN.studies.items() if each.full_config]
for name in PUBLISHABLE:
    each = PLAN.studies[name]
    PLAN.settings(
        f"manifest/{name}",
        folder=each.folder,
        files=each.snapshot,
        settings=each.settings_in(config),
    )


def full_settings(name):
    return PLAN.studies[name].settings_in(shipped(ROOT, PLAN.studies[name].full_config))


def manifests(names):
    """The manifest of each of these studies of which this run has the full design."""
    return [
        f"{REPORTS}/manifests/{name}.json"
        for name in names
        if name in PUBLISHABLE
        and PLAN.studies[name].settings_in(config)["design"] == full_settings(name)["design"]
    ]


def publishing(needed, others=()):
    """The file of settings that publish one study, and any of the others that has a full run."""

    def settings():
        studies = [PLAN.studies[name] for name in [*others, needed]]
        return {
            "snapshot": "reports/published",
            "studies": [each.as_published(full_settings(each.name)) for each in studies],
            "any_replicates": config["publish_any_replicates"],
        }

    return PLAN.settings_later(f"publish/{'all' if others else needed}", settings)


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
