PAGES = [each for each in PLAN.studies.values() if each.title]
for each in PAGES:
    PLAN.settings(f"{each.folder}/explorer", start=each.start, words=each.figures.words)
    PLAN.settings(f"{each.folder}/page", **each.page_settings)


rule explorer:
    """Pack a study's results for the explorer on its page."""
    input:
        code=PLAN.code("sparsemeta.stages.explorer"),
        settings=FILES.settings("{folder}/explorer"),
        results=lambda wildcards: page_of(wildcards).results[0],
        scenarios=lambda wildcards: page_of(wildcards).scenarios,
    output:
        explorer=directory("{folder}/explorer"),
    log:
        f"{LOGS}/{{folder}}/explorer.log",
    wildcard_constraints:
        folder=one_of(each.folder for each in PAGES),
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.stages.explorer --settings {input.settings:q}"
        " --results {input.results:q} --scenarios {input.scenarios:q}"
        " --explorer {output.explorer:q} >{log:q} 2>&1"


rule page:
    """Put a study's findings, explorer, tables, figures and scorecard on one page."""
    input:
        code=PLAN.code("sparsemeta.stages.page", reads=templates("*")),
        settings=FILES.settings("{folder}/page"),
        results=lambda wildcards: page_of(wildcards).results[0],
        exhibits=lambda wildcards: page_of(wildcards).exhibits,
        scorecard=lambda wildcards: page_of(wildcards).scorecard_data,
        explorer="{folder}/explorer",
    output:
        page="{folder}/index.html",
    log:
        f"{LOGS}/{{folder}}/page.log",
    wildcard_constraints:
        folder=one_of(each.folder for each in PAGES),
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.stages.page --settings {input.settings:q}"
        " --results {input.results:q}"
        " --exhibits {input.exhibits:q} --scorecard {input.scorecard:q}"
        " --explorer {input.explorer:q} --page {output.page:q} >{log:q} 2>&1"
