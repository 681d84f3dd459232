# Simulation studies of rare-event meta-analysis. config/README.md describes the settings.


include: "workflow/Snakefile"


rule default:
    """The same as `all`: Snakemake takes no default target from an included file."""
    default_target: True
    input:
        results=outputs_of(config["targets"]),
