# What the rules ask of the plan, in the order of their files. No input function changes anything.

from sparsemeta.planning import zippers
from sparsemeta.planning.notes import Notes

NOTES = Notes(workflow.storage_settings, is_leading=workflow.is_main_process)
PUBLISHABLE = [name for name, each in PLAN.studies.items() if each.full_config]


def simulation_of(wildcards):
    return PLAN.simulations[wildcards.simulation]


def now_if_outdated(note, text):
    """A file newer than any output, which Snakemake overlooks while the note says `text`."""
    now = local(NOTES.now)
    return ancient(now) if NOTES.is_current(note, text) else now


def simulate_minutes(wildcards, attempt):
    return costs.drawing(simulation_of(wildcards), wildcards.shard).minutes_to_request(attempt)


def fit_minutes(wildcards, attempt):
    work = costs.fitting(simulation_of(wildcards), wildcards.shard, wildcards.bundle)
    return work.minutes_to_request(attempt)


def counts_to_score(wildcards):
    return FILES.counts_of(simulation_of(wildcards), [wildcards.shard])


def fits_to_score(wildcards):
    run = simulation_of(wildcards)
    return FILES.fits_of(run, [wildcards.shard], run.groups[wildcards.group])


def notes_behind_fits(wildcards):
    run = simulation_of(wildcards)
    return FILES.behind_fits(run, wildcards.shard, run.groups[wildcards.group])


def score_minutes(wildcards, attempt):
    work = costs.scoring(simulation_of(wildcards), wildcards.shard, wildcards.group)
    return work.minutes_to_request(attempt)


def main_version(wildcards):
    run = PLAN.simulation_in(wildcards.folder)
    return FILES.to_aggregate(run, run.main_solvers)


def as_run_version(wildcards):
    return FILES.to_aggregate(PLAN.simulation_in(wildcards.folder), "as-run")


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


def page_of(wildcards):
    return PLAN.page_in(wildcards.folder)


def full_settings(name):
    return PLAN.studies[name].settings_in(shipped(ROOT, PLAN.studies[name].full_config))


def manifests(names):
    """The manifest of each of these studies of which this run has the full design."""
    return [
        f"{REPORTS}/manifests/{name}.json"
        for name in names
        if name in PUBLISHABLE
        and PLAN.studies[name].settings_in(config)["design"] == full_settings(name)["design"]
    ]


def publishing(needed, others=()):
    """The file of settings that publish one study, and any of the others that has a full run."""

    def settings():
        studies = [PLAN.studies[name] for name in [*others, needed]]
        return {
            "snapshot": "reports/published",
            "studies": [each.as_published(full_settings(each.name)) for each in studies],
            "any_replicates": config["publish_any_replicates"],
        }

    return PLAN.settings_later(f"publish/{'all' if others else needed}", settings)


def together(lists):
    return [path for paths in lists for path in paths]


def outputs_of(names):
    def outputs(wildcards):
        return together(PLAN.studies[name].outputs for name in names) + manifests(names)

    return outputs
