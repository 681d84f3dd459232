# The studies that a user's config declares. They take the same path as those in workflow/studies.

from sparsemeta.planning import own_figures, own_studies

OVERALL_TABLES = ["estimates", "intervals", "failures"]

for name, entry in config["studies"].items():
    folder = f"{REPORTS}/{name}"
    try:
        own_studies.check_name(name, [*PLAN.studies, *PLAN.simulations])
        design = own_studies.design_of(name, config, PLAN.simulations.values(), ROOT)
    except ConfigError as error:
        raise WorkflowError(str(error)) from None
    main = simulation(name, folder, **design)
    study(
        name,
        folder,
        title=entry.get("title", name),
        lead=own_studies.lead(main),
        simulations=[main],
        results=main.outputs,
        start={"metric": "coverage", "methods": main.method_names},
        figures=catalogue(
            Path(entry["figures"]) if "figures" in entry else own_figures.catalogue(main),
            folder,
            data={"performance": main.performance, "scenarios": main.scenarios},
        ),
        tables=table_files(folder, OVERALL_TABLES),
        is_replication=False,
        full_config=None,
    )


rule overall_tables:
    """Each method over all cells, and why fits failed."""
    input:
        code=PLAN.code("sparsemeta.stages.overall_tables"),
        performance=f"{REPORTS}/{{study}}/performance.parquet",
    output:
        tables=table_files(f"{REPORTS}/{{study}}", OVERALL_TABLES),
    log:
        f"{LOGS}/{{study}}/tables.log",
    wildcard_constraints:
        study=one_of(config["studies"]),
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.stages.overall_tables --performance {input.performance:q}"
        " --tables {output.tables:q} >{log:q} 2>&1"
