# Each figure is an entry of a catalogue, and is redrawn when its own entry or its code changes.

from functools import partial

from sparsemeta.planning import zippers

for each in PLAN.studies.values():
    for entry in each.figures.by_stem.values():
        PLAN.settings(entry.png.removesuffix(".png"), spec=entry.spec)
        if entry.rule == "zipper_figure":
            PLAN.code_later(entry.png.removesuffix(".png"), partial(zippers.code_of, each, entry))


rule figure:
    """Draw a figure of panels."""
    input:
        code=PLAN.code("sparsemeta.stages.figure"),
        settings=FILES.settings("{figure}"),
        results=lambda wildcards: figure_of(wildcards).results,
        scenarios=lambda wildcards: figure_of(wildcards).scenarios,
    output:
        png=reported_figure(),
        pdf="{figure}.pdf",
    log:
        f"{LOGS}/{{figure}}.log",
    wildcard_constraints:
        figure=drawn_by("figure"),
    conda:
        ENVIRONMENT
    params:
        caption=lambda wildcards: figure_of(wildcards).caption,
    shell:
        "python3 -m sparsemeta.stages.figure --settings {input.settings:q}"
        " --results {input.results:q} --scenarios {input.scenarios:q}"
        " --png {output.png:q} --pdf {output.pdf:q} >{log:q} 2>&1"


rule overview_figure:
    """Draw a figure that sums up a whole grid."""
    input:
        code=PLAN.code("sparsemeta.stages.overview_figure"),
        settings=FILES.settings("{figure}"),
        results=lambda wildcards: figure_of(wildcards).results,
    output:
        png=reported_figure(),
        pdf="{figure}.pdf",
    log:
        f"{LOGS}/{{figure}}.log",
    wildcard_constraints:
        figure=drawn_by("overview_figure"),
    conda:
        ENVIRONMENT
    params:
        caption=lambda wildcards: figure_of(wildcards).caption,
    shell:
        "python3 -m sparsemeta.stages.overview_figure --settings {input.settings:q}"
        " --results {input.results:q}"
        " --png {output.png:q} --pdf {output.pdf:q} >{log:q} 2>&1"


rule zipper_figure:
    """Draw each replicate's interval in a few cells."""
    input:
        code=FILES.code("{figure}"),
        settings=FILES.settings("{figure}"),
        results=lambda wildcards: figure_of(wildcards).results,
        counts=lambda wildcards: stored_for(wildcards).counts,
        fits=lambda wildcards: stored_for(wildcards).fits,
    output:
        png=reported_figure(),
        pdf="{figure}.pdf",
    log:
        f"{LOGS}/{{figure}}.log",
    wildcard_constraints:
        figure=drawn_by("zipper_figure"),
    conda:
        ENVIRONMENT
    params:
        caption=lambda wildcards: figure_of(wildcards).caption,
    shell:
        "python3 -m sparsemeta.stages.zipper_figure --code {input.code:q}"
        " --settings {input.settings:q} --results {input.results:q}"
        " --counts {input.counts:q} --fits {input.fits:q}"
        " --png {output.png:q} --pdf {output.pdf:q} >{log:q} 2>&1"
