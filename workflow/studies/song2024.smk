# Song (2024): bias-corrected study weights. docs/related-papers.md describes the study.

from sparsemeta.studies.song2024 import design

settings, folder = config["song2024"], f"{REPORTS}/song2024"
if settings["means"] == "exact" and (too_large := design.too_large_to_enumerate(settings)):
    raise WorkflowError(
        f"song2024: arms of {list(too_large[0])} have over {design.MAX_OUTCOMES:,} outcomes, "
        "too many to sum. Set `means: sampled`."
    )
weights, pooling = f"{folder}/weights.parquet", f"{folder}/pooling.parquet"
figures = catalogue(
    "song2024", folder, data={"performance": weights}, design=design.weight_grids(settings)
)
printed = package_data("published/song2024_*.csv")
numbers = [*design.POOLING_TABLES, "5.1", *design.EXAMPLE_TABLES.values()]
tables = table_files(folder, [design.stem(number) for number in numbers])

study(
    "song2024",
    folder,
    title="Bias-corrected study weights for binary outcomes",
    results=[weights, pooling],
    start={
        "metric": "relative_bias",
        "axis": "total",
        "zero_method": "3",
        "risk1": 0.1,
        "risk2": 0.1,
    },
    figures=figures,
    tables=tables,
    chapters={
        "Chapter 3: bias of a study's weight": [],
        "Chapter 4: pooling two studies": ["table_4_*"],
        "Chapter 5: Cochrane examples": ["table_5_*"],
        **figures.chapters,
        "Appendix B: pooling at a risk of 0.3": ["table_B_*"],
    },
)


rule song2024_expectations:
    """Sum over every outcome of small trials, where the other studies simulate."""
    input:
        code=PLAN.code("sparsemeta.studies.song2024.expectations"),
        settings=PLAN.settings("song2024_expectations", design=settings, seed=config["seed"]),
    output:
        weights=weights,
        pooling=pooling,
    log:
        f"{LOGS}/song2024/expectations.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.song2024.expectations --settings {input.settings:q}"
        " --weights {output.weights:q} --pooling {output.pooling:q} >{log:q} 2>&1"


rule song2024_tables:
    """Chapters 4 and 5, and Appendix B."""
    input:
        code=PLAN.code("sparsemeta.studies.song2024.tables", reads=printed),
        pooling=pooling,
    output:
        tables=reported(tables, "song2024", "Tables"),
    log:
        f"{LOGS}/song2024/tables.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.song2024.tables --pooling {input.pooling:q}"
        " --tables {output.tables:q} >{log:q} 2>&1"


rule song2024_scorecard:
    """Judge the paper's claims and numbers."""
    input:
        code=PLAN.code("sparsemeta.studies.song2024.scorecard", reads=printed),
        weights=weights,
        pooling=pooling,
    output:
        card=reported(f"{folder}/scorecard.json", "song2024", "Scorecard"),
        page=reported(f"{folder}/replication.md", "song2024", "Scorecard"),
    log:
        f"{LOGS}/song2024/scorecard.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.song2024.scorecard --weights {input.weights:q}"
        " --pooling {input.pooling:q} --card {output.card:q} --page {output.page:q} >{log:q} 2>&1"
