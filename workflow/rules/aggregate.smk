rule aggregate:
    input:
        outcomes("panel", "table"),
    output:
        reported(
            "results/tables/readability.csv", "readability", "6 Data and provenance", "Readability by cell"
        ),
    log:
        "results/logs/aggregate.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=call("analysis.counts"),
    script:
        "../scripts/aggregate.py"


use rule aggregate as aggregate_full with:
    input:
        jobs.outcome_files(plan.full_batches(), full_variants()),
    output:
        reported(
            "results/tables/readability_full.csv",
            "readability",
            "6 Data and provenance",
            "Readability by cell, on every code",
        ),
    log:
        "results/logs/aggregate_full.log",


rule tabulate:
    input:
        outcomes("table", "heldout", "printed"),
    output:
        reported("results/tables/table1.csv", "table1", "2 Table I", "Table I as CSV"),
        "results/tables/table1.md",
        "results/tables/table1.tex",
        reported(
            "results/tables/table1_as_printed.csv", "as_printed", "2 Table I", "Rows at the noise printed"
        ),
        reported("results/tables/table1_agreement.csv", "agreement", "2 Table I", "Agreement, cell by cell"),
    log:
        "results/logs/tabulate.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=call("analysis.table1", **jobs.table()),
    script:
        "../scripts/tabulate.py"


rule tabulate_frontier:
    input:
        outcomes("frontier"),
    output:
        reported("results/tables/frontier.csv", "frontier", "4 Beyond the paper", "Frontier: counts"),
        "results/tables/frontier_limits.csv",
    log:
        "results/logs/tabulate_frontier.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=call("analysis.frontier", pitch=jobs.pitch),
    script:
        "../scripts/tabulate_frontier.py"


rule tabulate_sensitivity:
    input:
        jobs.outcome_files(sensitivity_batches(), PAPER_VARIANTS),
    output:
        reported("results/tables/sensitivity.csv", "sensitivity", "2 Table I", "Sensitivity as CSV"),
    log:
        "results/logs/tabulate_sensitivity.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=call("analysis.table1", readings={batch: jobs.table(batch) for batch in sensitivity_batches()}),
    script:
        "../scripts/tabulate_sensitivity.py"


rule judge_claims:
    input:
        outcomes("panel", "table", "examples", "noiseless", "survey"),
    output:
        reported("results/tables/claims.csv", "claims", "1 Verdicts", "Every check of every claim"),
        "results/tables/claims.md",
    log:
        "results/logs/judge_claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=call("claims.verdicts"),
    script:
        "../scripts/judge_claims.py"


rule record_provenance:
    output:
        reported("results/provenance.json", "provenance", "6 Data and provenance", "Provenance"),
    log:
        "results/logs/record_provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=call("store", record=provenance.describe(settings, plan.codes)),
    script:
        "../scripts/record_provenance.py"


rule summarise:
    """The report's first page."""
    input:
        "results/tables/claims.csv",
        "results/tables/table1.csv",
        "results/provenance.json",
    output:
        "results/work/summary.html",
    log:
        "results/logs/summarise.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=call("report.summary"),
    script:
        "../scripts/summarise.py"


rule tables:
    input:
        rules.aggregate.output,
        rules.tabulate.output,
        rules.tabulate_frontier.output,
        rules.judge_claims.output,
        rules.record_provenance.output,
