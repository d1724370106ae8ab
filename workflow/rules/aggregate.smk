rule aggregate:
    """Count the reads of each cell and variant."""
    input:
        outcomes=outcome_files("panel", "table", "further"),
        recipe=recipe("aggregate"),
    output:
        reported(
            "results/tables/readability.csv", "readability", "6 Data and provenance", "Readability by cell"
        ),
    log:
        "results/logs/aggregate.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/aggregate.py"


rule tabulate:
    """Set our Table I beside the paper's."""
    input:
        outcomes=outcome_files("table", "heldout", "printed"),
        recipe=recipe("tabulate", text=plan.paper_rows),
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
        layout=table_layout("table"),
    script:
        f"{SCRIPTS}/tabulate.py"


rule tabulate_frontier:
    """Find the width of blur at which each variant still reads half of the codes."""
    input:
        outcomes=outcome_files("frontier"),
        recipe=recipe("tabulate_frontier"),
    output:
        reported("results/tables/frontier.csv", "frontier", "4 Beyond the paper", "Frontier: counts"),
        "results/tables/frontier_limits.csv",
    log:
        "results/logs/tabulate_frontier.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        pitch=plan.config.pixels_per_module,
    script:
        f"{SCRIPTS}/tabulate_frontier.py"


rule judge_claims:
    """Give each of the paper's claims a verdict."""
    input:
        outcomes=outcome_files(*CLAIM_EXPERIMENTS),
        recipe=recipe("judge_claims"),
    output:
        reported("results/tables/claims.csv", "claims", "1 Verdicts", "Every check of every claim"),
        "results/tables/claims.md",
    log:
        "results/logs/judge_claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/judge_claims.py"


rule tabulate_timing:
    """Sum up each variant's processor time for an image."""
    input:
        times=expand("results/times/{variant}.json", variant=plan.timed_variants()),
        recipe=recipe("tabulate_timing"),
    output:
        reported("results/tables/timing.csv", "timing", "4 Beyond the paper", "Processor time as CSV"),
    log:
        "results/logs/tabulate_timing.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/tabulate_timing.py"
