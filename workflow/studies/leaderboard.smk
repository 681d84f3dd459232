# The leaderboard, and its methods on a corpus of real meta-analyses that the user supplies.

from sparsemeta.planning import plugins
from sparsemeta.studies.leaderboard import design as board
from sparsemeta.studies.leaderboard.entries import entrants

settings, corpus = config["leaderboard"], config["leaderboard_corpus"]
folder = REPORTS if config["name"] == "leaderboard" else f"{REPORTS}/leaderboard"
try:
    plans = board.plans(settings, list(plugins.METHODS))
except ValueError as error:
    raise WorkflowError(f"leaderboard: {error}") from None
board_parts = [
    simulation(f"leaderboard_{part}", f"{folder}/{part}", **plans[part]) for part in plans
]
readme, page = f"{folder}/README.md", f"{folder}/board.html"
tables = table_files(folder, board.TABLES)
corpus_readme = f"{folder}/corpus/README.md"
corpus_tables = table_files(f"{folder}/corpus", board.CORPUS_TABLES)

study(
    "leaderboard",
    folder,
    simulations=board_parts,
    results=[part.performance for part in board_parts],
    tables=tables,
    files=[readme, page],
    is_replication=False,
    full_config="config/leaderboard.yaml",
    config_keys=["plugins"],
    published=[page, *tables],
    readme=readme,
)
study(
    "leaderboard_corpus",
    f"{folder}/corpus",
    tables=corpus_tables,
    files=[corpus_readme],
    is_replication=False,
    full_config="config/leaderboard.yaml",
    config_keys=["leaderboard", "plugins"],
    published=corpus_tables,
    readme=corpus_readme,
    published_in="leaderboard/corpus",
)
reads = package_data(
    "reviews.json", "published/gunhan2020_slides.csv", "../reporting/templates/leaderboard.html"
)


rule leaderboard_tables:
    """Rank the methods on their stored fits, and judge the lead method's aims."""
    input:
        code=PLAN.code("sparsemeta.studies.leaderboard.report", reads=reads, with_plugins=True),
        settings=PLAN.settings(
            "leaderboard_tables", half=settings["half"], with_hksj=settings["with_hksj"]
        ),
        performance=[part.performance for part in board_parts],
        counts=lambda wildcards: together(
            FILES.counts_of(part, part.shards) for part in board_parts
        ),
        fits=lambda wildcards: together(
            FILES.fits_of(part, part.shards, part.bundles.values()) for part in board_parts
        ),
    output:
        readme=reported(readme, "leaderboard", "Tables"),
        page=reported(page, "leaderboard", "Tables"),
        board_tables=reported(tables, "leaderboard", "Tables"),
    log:
        f"{LOGS}/leaderboard/tables.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.leaderboard.report --code {input.code:q}"
        " --settings {input.settings:q} --performance {input.performance:q}"
        " --counts {input.counts:q} --fits {input.fits:q} --readme {output.readme:q}"
        " --page {output.page:q} --board-tables {output.board_tables:q} >{log:q} 2>&1"


rule leaderboard_corpus_tables:
    """Predict left-out trials, and check the generator against the corpus."""
    input:
        code=PLAN.code(
            "sparsemeta.studies.leaderboard.corpus_report", reads=reads, with_plugins=True
        ),
        settings=PLAN.settings(
            "leaderboard_corpus_tables",
            design=corpus,
            methods=entrants([*settings["methods"], *plugins.METHODS]),
            priors=settings["priors"],
            fitted_to=settings["half"],
            seed=config["seed"],
        ),
        corpus=corpus["path"],
    output:
        readme=reported(corpus_readme, "leaderboard", "Corpus"),
        corpus_tables=reported(corpus_tables, "leaderboard", "Corpus"),
    log:
        f"{LOGS}/leaderboard/corpus.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.leaderboard.corpus_report --code {input.code:q}"
        " --settings {input.settings:q} --corpus {input.corpus:q} --readme {output.readme:q}"
        " --corpus-tables {output.corpus_tables:q} >{log:q} 2>&1"
