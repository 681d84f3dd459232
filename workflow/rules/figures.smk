# Each figure is an entry of a catalogue, and is redrawn when its own entry or its code changes.

from functools import partial

from sparsemeta.planning import zippers

for each in PLAN.studies.values():
    for entry in each.figures.by_stem.values():
        PLAN.settings(entry.png.removesuffix(".png"), spec=entry.spec)
        if entry.rule == "zipper_figure":
            PLAN.code_later(entry.png.removesuffix(".png"), partial(zippers.code_of, each, entry))


def study_and_figure(wildcards):
    return PLAN.figures[f"{wildcards.figure}.png"]


def figure_of(wildcards):
    return study_and_figure(wildcards)[1]


def stored_for(wildcards):
    return zippers.stored_for(*study_and_figure(wildcards), FILES)


def reported_figure():
    return report(
        "{figure}.png",
        caption=str(ROOT / "workflow/report/figure.rst"),
        category=lambda wildcards: study_and_figure(wildcards)[0].name,
        subcategory=lambda wildcards: figure_of(wildcards).chapter,
        labels=lambda wildcards: {"figure": figure_of(wildcards).title},
    )


def drawn_by(name):
    """A pattern for the path of each figure that the rule draws, without its suffix."""
    entries = [entry for _, entry in PLAN.figures.values() if entry.rule == name]
    return one_of(entry.png.removesuffix(".png") for entry in entries)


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
