# Chen, Cai, Hong and Jackson (2016): two correlated outcomes. See docs/related-papers.md.

from sparsemeta.planning.simulations import DataKind

settings, folder = config["chen2016"], f"{REPORTS}/chen2016"
main = simulation(
    "chen2016",
    folder,
    generator="sparsemeta.studies.chen2016.generator",
    data=DataKind(
        recorder="studies.chen2016.generator:record",
        fitter="studies.chen2016.fitting:Fitter",
        scorer="studies.chen2016.performance:Scorer",
    ),
    grids=[
        {**block, **{factor: settings[factor] for factor in ("rho_between", "k", "missing")}}
        for block in settings["blocks"]
    ],
    shard_by=["tau2", "k"],
    replicates=settings["replicates"],
    batches=settings.get("batches"),
    methods=["MMoM", "Jackson", "REML"],
    intervals=["wald"],
)
figures = catalogue("chen2016", folder, data={"performance": main.performance}, design=main.grids)
summary, examples = table_files(folder, ["table_summary"]), table_files(folder, ["table_examples"])
forest_plots = {
    f"{folder}/figures/figure_13_{case}.png": f"In place of Figure 13: the trials of {source}."
    for case, source in [
        ("periodontal", "Berkey et al. (1998)"),
        ("rosiglitazone", "Nissen and Wolski (2007)"),
    ]
}

study(
    "chen2016",
    folder,
    title="Correlated effects from separate univariate meta-analyses",
    simulations=[main],
    results=[main.performance],
    start={"metric": "coverage", "axis": "rho_between", "rho_within": 0},
    figures=figures,
    pictures=forest_plots,
    tables=summary + examples,
    chapters={
        "Simulation": ["table_summary.*", *figures.chapters.get("Simulation", [])],
        "Real data": ["table_examples.*", "figure_13_*"],
    },
    published=summary,
)


rule chen2016_summary:
    """Each method's performance in each figure's cells."""
    input:
        code=PLAN.code("sparsemeta.studies.chen2016.tables"),
        performance=main.performance,
    output:
        tables=reported(summary, "chen2016", "Tables"),
    log:
        f"{LOGS}/chen2016/summary.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.chen2016.tables --performance {input.performance:q}"
        " --tables {output.tables:q} >{log:q} 2>&1"


rule chen2016_examples:
    """Two real data sets."""
    input:
        code=PLAN.code("sparsemeta.studies.chen2016.examples", reads=package_data("cases/*.csv")),
    output:
        tables=reported(examples, "chen2016", "Real data"),
        pngs=reported(forest_plots, "chen2016", "Real data"),
        pdfs=[path.removesuffix("png") + "pdf" for path in forest_plots],
    log:
        f"{LOGS}/chen2016/examples.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.chen2016.examples --tables {output.tables:q}"
        " --pngs {output.pngs:q} --pdfs {output.pdfs:q} >{log:q} 2>&1"


rule chen2016_scorecard:
    """Judge the paper's claims and numbers."""
    input:
        code=PLAN.code("sparsemeta.studies.chen2016.scorecard"),
        performance=main.performance,
    output:
        card=reported(f"{folder}/scorecard.json", "chen2016", "Scorecard"),
        page=reported(f"{folder}/replication.md", "chen2016", "Scorecard"),
    log:
        f"{LOGS}/chen2016/scorecard.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.chen2016.scorecard --performance {input.performance:q}"
        " --card {output.card:q} --page {output.page:q} >{log:q} 2>&1"
