rule aggregate:
    input:
        inputs_of(table_jobs.readability),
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
        call=call_of(table_jobs.readability),
    script:
        "../scripts/run_job.py"


use rule aggregate as aggregate_full with:
    input:
        inputs_of(table_jobs.readability_full),
    output:
        reported(
            "results/tables/readability_full.csv",
            "readability",
            "6 Data and provenance",
            "Readability by cell, on every code",
        ),
    log:
        "results/logs/aggregate_full.log",
    params:
        call=call_of(table_jobs.readability_full),


rule tabulate:
    input:
        inputs_of(table_jobs.table1),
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
        call=call_of(table_jobs.table1),
    script:
        "../scripts/run_job.py"


rule tabulate_frontier:
    input:
        inputs_of(table_jobs.frontier),
    output:
        reported("results/tables/frontier.csv", "frontier", "4 Beyond the paper", "Frontier: counts"),
        "results/tables/frontier_limits.csv",
    log:
        "results/logs/tabulate_frontier.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(table_jobs.frontier),
    script:
        "../scripts/run_job.py"


rule tabulate_sensitivity:
    input:
        inputs_of(table_jobs.sensitivity),
    output:
        reported("results/tables/sensitivity.csv", "sensitivity", "2 Table I", "Sensitivity as CSV"),
    log:
        "results/logs/tabulate_sensitivity.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(table_jobs.sensitivity),
    script:
        "../scripts/run_job.py"


rule judge_claims:
    input:
        inputs_of(table_jobs.claims),
    output:
        reported("results/tables/claims.csv", "claims", "1 Verdicts", "Every check of every claim"),
        "results/tables/claims.md",
    log:
        "results/logs/judge_claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(table_jobs.claims),
    script:
        "../scripts/run_job.py"


rule tabulate_timing:
    input:
        inputs_of(table_jobs.timing),
    output:
        reported("results/tables/timing.csv", "timing", "4 Beyond the paper", "Processor time as CSV"),
    log:
        "results/logs/tabulate_timing.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(table_jobs.timing),
    script:
        "../scripts/run_job.py"


rule rank_interpretations:
    input:
        inputs_of(table_jobs.search),
    output:
        reported(
            "results/tables/interpretations.csv",
            "interpretations",
            "2 Table I",
            "The search of interpretations",
        ),
    log:
        "results/logs/rank_interpretations.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(table_jobs.search),
    script:
        "../scripts/run_job.py"


rule tabulate_closest:
    input:
        inputs_of(table_jobs.closest_table),
    output:
        "results/tables/table1_closest.csv",
    log:
        "results/logs/tabulate_closest.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(table_jobs.closest_table),
    script:
        "../scripts/run_job.py"


rule compare_claims:
    input:
        inputs_of(table_jobs.compared_claims),
    output:
        reported(
            "results/tables/claims_compared.csv",
            "claims_compared",
            "1 Verdicts",
            "Every check, under two interpretations",
        ),
        "results/tables/claims_compared.md",
        reported(
            "results/tables/claims_compared.html",
            "claims_compared",
            "1 Verdicts",
            "The verdicts, under two interpretations",
        ),
    log:
        "results/logs/compare_claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(table_jobs.compared_claims),
    script:
        "../scripts/run_job.py"


rule record_provenance:
    """What made the default tables."""
    input:
        inputs_of(table_jobs.provenance),
    output:
        reported("results/provenance.json", "provenance", "6 Data and provenance", "Provenance"),
    log:
        "results/logs/record_provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(table_jobs.provenance),
    script:
        "../scripts/run_job.py"


use rule record_provenance as record_target_provenance with:
    output:
        reported(
            "results/provenance_{target}.json",
            "provenance",
            "6 Data and provenance",
            "Provenance of {target}",
        ),
    log:
        "results/logs/record_provenance_{target}.log",
    wildcard_constraints:
        target="full|sensitivity|pictures|scenes|score",


rule summarise:
    """The report's first page."""
    input:
        inputs_of(table_jobs.summary),
    output:
        "results/summary.html",
    log:
        "results/logs/summarise.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(table_jobs.summary),
    script:
        "../scripts/run_job.py"


rule tables:
    input:
        rules.aggregate.output,
        rules.tabulate.output,
        rules.tabulate_frontier.output,
        rules.tabulate_timing.output,
        rules.judge_claims.output,
        rules.record_provenance.output,
