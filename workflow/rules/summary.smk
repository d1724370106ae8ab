# The batch whose first trial is shown on the report's first page.
SPECIMEN = "examples-motion_blur"
provenance(
    "all",
    rules.aggregate.output,
    rules.tabulate.output,
    rules.tabulate_frontier.output,
    rules.judge_claims.output,
)


rule record_provenance:
    """Record the config, the catalogue and the software that made the default tables."""
    input:
        tables=RECORDED_TABLES["all"],
        recipe=recipe("record_provenance", text=what_made_the_tables),
    output:
        reported("results/provenance.json", "provenance", "6 Data and provenance", "Provenance"),
    log:
        "results/logs/record_provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/record_provenance.py"


rule summarise:
    """Write the report's first page, and its stylesheet."""
    input:
        claims="results/tables/claims.csv",
        table="results/tables/table1.csv",
        provenance="results/provenance.json",
        code=f"results/codes/code{plan.batches[SPECIMEN].trials.cells[0].code}.png",
        images=[shown_images(SPECIMEN, variant) for variant in EXAMPLE_COLUMNS],
        outcomes=expand("results/outcomes/{batch}/{variant}.json", batch=SPECIMEN, variant=EXAMPLE_COLUMNS),
        recipe=recipe("summarise", text=plan.paper_rows),
    output:
        reported("results/summary.html", "summary", "1 Verdicts", "The first page"),
        "results/report.css",
    log:
        "results/logs/summarise.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        labels=plan.labels(plan.batches["table"].variants),
    script:
        f"{SCRIPTS}/summarise.py"


rule tables:
    """The tables of the default target, and their provenance."""
    input:
        rules.aggregate.output,
        rules.tabulate.output,
        rules.tabulate_frontier.output,
        rules.tabulate_timing.output,
        rules.judge_claims.output,
        rules.record_provenance.output,
