# Beyond the thesis: three simulations, and the findings drawn from them.

from sparsemeta.studies.extended import design

folder = REPORTS if config["name"] == "extended" else f"{REPORTS}/extended"
try:
    plans = design.plans(config["extended"])
except ValueError as error:
    raise WorkflowError(str(error)) from None
parts = {part: simulation(f"extended_{part}", f"{folder}/{part}", **plans[part]) for part in plans}
# The parts have different designs, so each has a catalogue of its own.
figures = figure_planning.Figures()
for part in parts.values():
    figures += catalogue(part.key, folder, {"performance": part.performance}, part.grids)
findings, tables = f"{folder}/findings.md", table_files(folder, design.TABLES)

study(
    "extended",
    folder,
    simulations=list(parts.values()),
    results=[part.performance for part in parts.values()],
    figures=figures,
    tables=tables,
    files=[findings],
    is_replication=False,
    full_config="config/extended.yaml",
    published=tables + figures.pngs,
    readme=findings,
)


rule extended_findings:
    """BGLMM against its aims, generators that don't favour it, and the thesis's future work."""
    input:
        code=PLAN.code("sparsemeta.studies.extended.findings"),
        settings=PLAN.settings("extended_findings", captions=figures.captions),
        aims=parts["aims"].performance,
        unfavourable=parts["unfavourable"].performance,
        future_work=parts[design.FUTURE_WORK].performance,
    output:
        findings=reported(findings, "extended", "Findings"),
        tables=reported(tables, "extended", "Findings"),
    log:
        f"{LOGS}/extended/findings.log",
    conda:
        ENVIRONMENT
    shell:
        "python3 -m sparsemeta.studies.extended.findings --settings {input.settings:q}"
        " --aims {input.aims:q} --unfavourable {input.unfavourable:q}"
        " --future-work {input.future_work:q} --findings {output.findings:q}"
        " --tables {output.tables:q} >{log:q} 2>&1"
