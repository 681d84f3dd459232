# Bakbergenuly, Hoaglin and Kulinskaya (2019): the two generators, and Figures B.1 and B.2.

settings, folder = config["bakbergenuly2019"], f"{REPORTS}/bakbergenuly2019"
main = simulation(
    "bakbergenuly2019",
    folder,
    generator="sparsemeta.studies.bakbergenuly2019.generator",
    grids=[settings["design"]],
    shard_by=["restriction", "tau2"],
    replicates=settings["replicates"],
    batches=settings.get("batches"),
    methods=settings["methods"],
    options={"measure": "RR", "correction": settings["correction"]},
)
means = f"{folder}/means.parquet"
figures = catalogue("bakbergenuly2019", folder, data={"means": means}, design=main.grids)
tables = table_files(folder, ["moments", "diuretics"])

study(
    "bakbergenuly2019",
    folder,
    title="Bakbergenuly, Hoaglin and Kulinskaya (2019): the bound on a log risk ratio",
    simulations=[main],
    results=main.outputs,
    start={"metric": "tau2_bias", "axis": "theta"},
    figures=figures,
    tables=tables,
    chapters={**figures.chapters, "Tables": ["*.md"]},
    published=[means],
)


rule bakbergenuly2019_means:
    """The mean estimates that the figures and the claims read."""
    input:
        code=PLAN.code("sparsemeta.studies.bakbergenuly2019.means"),
        performance=main.performance,
        scenarios=main.scenarios,
    output:
        means=means,
    log:
        f"{LOGS}/bakbergenuly2019/means.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.bakbergenuly2019.means --performance {input.performance:q}"
        " --scenarios {input.scenarios:q} --means {output.means:q} >{log:q} 2>&1"


rule bakbergenuly2019_tables:
    """The generators' moments, and the diuretics trials."""
    input:
        code=PLAN.code(
            "sparsemeta.studies.bakbergenuly2019.tables", reads=package_data("cases/diuretics.csv")
        ),
        scenarios=main.scenarios,
    output:
        tables=reported(tables, "bakbergenuly2019", "Tables"),
    log:
        f"{LOGS}/bakbergenuly2019/tables.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.bakbergenuly2019.tables --scenarios {input.scenarios:q}"
        " --tables {output.tables:q} >{log:q} 2>&1"


rule bakbergenuly2019_scorecard:
    """Judge the paper's claims and numbers."""
    input:
        code=PLAN.code("sparsemeta.studies.bakbergenuly2019.scorecard"),
        scenarios=main.scenarios,
        means=means,
    output:
        card=reported(f"{folder}/scorecard.json", "bakbergenuly2019", "Scorecard"),
        page=reported(f"{folder}/replication.md", "bakbergenuly2019", "Scorecard"),
    log:
        f"{LOGS}/bakbergenuly2019/scorecard.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.bakbergenuly2019.scorecard --scenarios {input.scenarios:q}"
        " --means {input.means:q} --card {output.card:q} --page {output.page:q} >{log:q} 2>&1"
