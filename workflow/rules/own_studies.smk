# The studies that a user's config declares. They take the same path as those in workflow/studies.

from sparsemeta.planning import own_figures, own_studies

for name, entry in config["studies"].items():
    folder, title = f"{REPORTS}/{name}", entry.get("title", name)
    try:
        own_studies.check_name(name, [*PLAN.studies, *PLAN.simulations])
        design = own_studies.design_of(name, config, PLAN.simulations.values(), ROOT)
        main = simulation(name, folder, **design)
        figures = own_figures.plan(
            main, Path(entry["figures"]) if "figures" in entry else None, ROOT
        )
    except (ConfigError, CatalogueError) as error:
        raise WorkflowError(str(error)) from None
    contents = own_figures.tables(main)
    stems = [*contents, "failures"]
    tables = table_files(folder, stems, ("csv", "md", "tex"))
    description, paper = f"{folder}/ademp.md", f"{folder}/paper.tex"
    study(
        name,
        folder,
        title=title,
        lead=own_studies.lead(main),
        simulations=[main],
        results=main.outputs,
        start={"metric": "coverage", "interval": "model", "methods": main.method_names},
        figures=figures,
        tables=[*tables, description],
        chapters={
            **figures.chapters,
            "Tables": [f"{stem}.md" for stem in stems],
            "Design": ["*.md"],
        },
        files=[paper],
        is_replication=False,
        full_config=None,
    )

    rule:
        """Write a study's tables by cell, its description, and a LaTeX document of it all."""
        name:
            f"tables.{name}"
        input:
            code=PLAN.code("sparsemeta.stages.tables"),
            settings=PLAN.settings(
                f"{folder}/tables",
                title=title,
                contents=contents,
                words=figures.words,
                figures=figures.captions,
            ),
            performance=main.performance,
            scenarios=main.scenarios,
        output:
            tables=tables,
            description=description,
            paper=paper,
        log:
            f"{LOGS}/{name}/tables.log",
        conda:
            ENVIRONMENT
        shell:
            "python3 -m sparsemeta.stages.tables --settings {input.settings:q}"
            " --performance {input.performance:q} --scenarios {input.scenarios:q}"
            " --tables {output.tables:q} --description {output.description:q}"
            " --paper {output.paper:q} >{log:q} 2>&1"
