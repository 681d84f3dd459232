# Martin (2020), as the config's top-level keys describe it. Its outputs are at the top of REPORTS.

from sparsemeta.estimators.registry import THESIS_METHODS

folder = REPORTS
thesis = simulation(
    "martin2020",
    folder,
    generator="sparsemeta.studies.martin2020.generator",
    grids=[config["design"]],
    shard_by=["risk", "sizes", "event_dist", "baseline_variance"],
    replicates=config["replicates"],
    methods=config["methods"],
    bundled=THESIS_METHODS,
    intervals=config["intervals"],
    analyses={"correction": config["corrections"]},
    options={"convention": config["convention"], **config["options"]},
    solvers=config["solvers"],
    settings={"small_size": config["small_size"]},
)
figures = catalogue(
    "martin2020",
    folder,
    data={"performance": thesis.performance, "scenarios": thesis.scenarios},
    design=[
        {
            **config["design"],
            "correction": config["corrections"],
            "method": config["methods"],
            "interval": [None, *config["intervals"]],
        }
    ],
    groups=config["figures"],
)
drivers = figures.by_stem["figure_drivers"]

cases, printed = package_data("cases/*.csv"), package_data("published/martin2020_*.csv")
case_tables = table_files(
    folder,
    [*(f"table_3_{n}" for n in range(1, 13)), "table_4_1", "table_4_2", "table_5_2", "table_6_1"],
)
simulation_tables = table_files(
    folder, [*(f"table_8_{n}" for n in range(1, 7)), "table_9_1", "sparsity", "realised_effects"]
)
drivers_table = table_files(folder, ["error_drivers"])
tables = case_tables + simulation_tables + (drivers_table if drivers in figures.entries else [])
corrections_page = f"{folder}/corrected.md"
forest_plots = {
    f"{folder}/figures/figure_3_{n}.png": f"Figure 3.{n}. A case study's forest plot."
    for n in range(1, 7)
}

study(
    "martin2020",
    folder,
    title="Estimating heterogeneity variance under sparsity",
    simulations=[thesis],
    results=thesis.outputs,
    start={
        "metric": "tau2_bias",
        "methods": ["DL", "SJ", "REML", "PMRM", "CLMRM"],
        "risk": "rare_up",
        "sizes": "small_and_large",
        "tau2": 0.4,
    },
    figures=figures,
    pictures=forest_plots,
    tables=[corrections_page, *tables],
    chapters={
        "As it ran and as corrected": ["corrected.md"],
        "Chapter 3: case studies": ["table_3_*", "figure_3_*"],
        "Chapters 4-6: the new methods": ["table_[456]_*"],
        "Chapter 8: simulation": ["table_8_*", "figure_8_*", "sparsity.*", "realised_effects.*"],
        "Chapter 9: recommendations": ["table_9_*"],
        drivers.chapter: ["error_drivers.*", *figures.chapters.get(drivers.chapter, [])],
        "Appendix E": figures.chapters.get("Appendix E", []),
    },
    full_config="config/thesis.yaml",
    config_keys=[
        "replicates",
        "design",
        "small_size",
        "methods",
        "intervals",
        "corrections",
        "convention",
        "options",
        "solvers",
    ],
    published=[
        corrections_page,
        *case_tables,
        *simulation_tables,
        *drivers_table,
        *(f"{folder}/figures/figure_8_{n}.png" for n in range(1, 15)),
    ],
    published_in=".",
    finish="studies.martin2020.publish:finish",
)


rule martin2020_case_tables:
    """The case studies of Chapters 3 to 6."""
    input:
        code=PLAN.code("sparsemeta.studies.martin2020.cases", reads=cases),
    output:
        tables=reported(case_tables, "martin2020", "Case studies"),
    log:
        f"{LOGS}/martin2020/case_tables.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.martin2020.cases --tables {output.tables:q} >{log:q} 2>&1"


rule martin2020_forest_plots:
    """Figures 3.1 to 3.6."""
    input:
        code=PLAN.code("sparsemeta.studies.martin2020.case_forests", reads=cases),
        tables=case_tables,
    output:
        plots=reported(forest_plots, "martin2020", "Case studies"),
    log:
        f"{LOGS}/martin2020/forest_plots.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.martin2020.case_forests --tables {input.tables:q}"
        " --plots {output.plots:q} >{log:q} 2>&1"


rule martin2020_tables:
    """The tables that rest on the simulation."""
    input:
        code=PLAN.code("sparsemeta.studies.martin2020.tables", reads=printed),
        performance=thesis.performance,
        scenarios=thesis.scenarios,
        as_run=thesis.performance_as_run,
    output:
        tables=reported(simulation_tables, "martin2020", "Tables"),
    log:
        f"{LOGS}/martin2020/tables.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.martin2020.tables --performance {input.performance:q}"
        " --scenarios {input.scenarios:q} --as-run {input.as_run:q} --tables {output.tables:q}"
        " >{log:q} 2>&1"


rule martin2020_corrected:
    """What changes when the defects of the thesis's solvers are corrected."""
    input:
        code=PLAN.code("sparsemeta.studies.martin2020.corrected", reads=printed),
        performance=thesis.performance,
        scenarios=thesis.scenarios,
        as_run=thesis.performance_as_run,
    output:
        page=reported(corrections_page, "martin2020", "Scorecard"),
    log:
        f"{LOGS}/martin2020/corrected.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.martin2020.corrected --performance {input.performance:q}"
        " --scenarios {input.scenarios:q} --as-run {input.as_run:q} --page {output.page:q}"
        " >{log:q} 2>&1"


rule martin2020_error_drivers:
    """The table behind the figure of what drives the errors."""
    input:
        code=PLAN.code("sparsemeta.stages.drivers_table"),
        settings=PLAN.settings("martin2020_error_drivers", spec=drivers.spec),
        results=drivers.results,
    output:
        tables=reported(drivers_table, "martin2020", "Tables"),
    log:
        f"{LOGS}/martin2020/error_drivers.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.stages.drivers_table --settings {input.settings:q}"
        " --results {input.results:q} --tables {output.tables:q} >{log:q} 2>&1"


rule martin2020_scorecard:
    """Judge the paper's claims and numbers."""
    input:
        code=PLAN.code("sparsemeta.studies.martin2020.scorecard", reads=printed),
        performance=thesis.performance,
        scenarios=thesis.scenarios,
        as_run=thesis.performance_as_run,
        case_tables=case_tables,
    output:
        card=reported(f"{folder}/scorecard.json", "martin2020", "Scorecard"),
        page=reported(f"{folder}/replication.md", "martin2020", "Scorecard"),
    log:
        f"{LOGS}/martin2020/scorecard.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.martin2020.scorecard --performance {input.performance:q}"
        " --scenarios {input.scenarios:q} --as-run {input.as_run:q}"
        " --case-tables {input.case_tables:q} --card {output.card:q} --page {output.page:q}"
        " >{log:q} 2>&1"
