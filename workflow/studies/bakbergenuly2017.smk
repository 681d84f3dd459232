# Bakbergenuly and Kulinskaya (2017): Table I, the simulation of section 6.1 and Figures 1-6.

settings, folder = config["bakbergenuly2017"], f"{REPORTS}/bakbergenuly2017"
shared = {
    "generator": "sparsemeta.studies.bakbergenuly2017.generator",
    "methods": settings["methods"],
    "bundled": ["BB-M", "BB-REML", "BB-MP", "BB-cMP", "BB-BD"],
    "metrics": ["studies.bakbergenuly2017.metrics:odds_ratio_bias"],
    "options": {
        "measure": "OR",
        "convention": settings["convention"],
        "correction": settings["correction"],
    },
}
main = simulation(
    "bakbergenuly2017",
    folder,
    grids=[settings["design"]],
    shard_by=["theta", "control_risk", "k"],
    replicates=settings["replicates"],
    batches=settings.get("batches"),
    analyses={"pooling": settings["poolings"]},
    **shared,
)
spot_checks = []
if checked := settings["spot_checks"]:
    spot_checks.append(
        simulation(
            "bakbergenuly2017_spot_checks",
            f"{folder}/spot_checks",
            grids=[checked["design"]],
            replicates=checked["replicates"],
            batches=checked.get("batches"),
            analyses={"pooling": ["iv", "mh"]},
            **shared,
        )
    )
figures = catalogue(
    "bakbergenuly2017",
    folder,
    data={"performance": main.performance},
    design=[{**settings["design"], "pooling": settings["poolings"]}],
)
example = package_data("cases/diuretics.csv", "cases/crbsi.csv", "published/bakbergenuly2017_*.csv")
tables = table_files(folder, ["table_1", "table_1_standard"])
summary = f"{folder}/summary.csv.gz"

study(
    "bakbergenuly2017",
    folder,
    title="Bakbergenuly and Kulinskaya (2017): the beta-binomial model for odds ratios",
    simulations=[main, *spot_checks],
    results=[run.performance for run in [main, *spot_checks]],
    start={"metric": "rho_bias", "axis": "rho"},
    figures=figures,
    tables=tables,
    chapters={"The diuretics trials": ["*.md"], **figures.chapters},
    files=[summary],
    published=[summary, *tables],
    full_config="config/bakbergenuly2017_published.yaml",
)


rule bakbergenuly2017_tables:
    """Table I."""
    input:
        code=PLAN.code("sparsemeta.studies.bakbergenuly2017.tables", reads=example),
    output:
        tables=reported(tables, "bakbergenuly2017", "Tables"),
    log:
        f"{LOGS}/bakbergenuly2017/tables.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.bakbergenuly2017.tables --tables {output.tables:q}"
        " >{log:q} 2>&1"


rule bakbergenuly2017_summary:
    """The main metrics of every scenario, small enough to publish."""
    input:
        code=PLAN.code("sparsemeta.studies.bakbergenuly2017.summary"),
        performance=main.performance,
    output:
        summary=summary,
    log:
        f"{LOGS}/bakbergenuly2017/summary.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.bakbergenuly2017.summary --performance {input.performance:q}"
        " --summary {output.summary:q} >{log:q} 2>&1"


rule bakbergenuly2017_scorecard:
    """Judge the paper's claims and numbers."""
    input:
        code=PLAN.code("sparsemeta.studies.bakbergenuly2017.scorecard", reads=example),
        performance=main.performance,
        spot_checks=[run.performance for run in spot_checks],
    output:
        card=reported(f"{folder}/scorecard.json", "bakbergenuly2017", "Scorecard"),
        page=reported(f"{folder}/replication.md", "bakbergenuly2017", "Scorecard"),
    log:
        f"{LOGS}/bakbergenuly2017/scorecard.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.bakbergenuly2017.scorecard"
        " --performance {input.performance:q} --spot-checks {input.spot_checks:q}"
        " --card {output.card:q} --page {output.page:q} >{log:q} 2>&1"
