# The batches that hold Table I under each interpretation.
INTERPRETED = ["table", *plan.experiment("sensitivity"), *(["closest-table"] if plan.config.closest else [])]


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


rule aggregate_full:
    """Count the reads of each cell and variant on every code."""
    input:
        outcomes=expand(
            "results/outcomes/{batch}/{variant}.json",
            batch=plan.full_batches(),
            variant=plan.full_variants(),
        ),
        recipe=recipe("aggregate_full", script="aggregate"),
    output:
        reported(
            "results/tables/readability_full.csv",
            "readability",
            "6 Data and provenance",
            "Readability by cell, on every code",
        ),
    log:
        "results/logs/aggregate_full.log",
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


rule tabulate_sensitivity:
    """Total Table I under each interpretation."""
    input:
        outcomes=expand("results/outcomes/{batch}/{variant}.json", batch=INTERPRETED, variant=PAPER_VARIANTS),
        recipe=recipe("tabulate_sensitivity", text=plan.paper_rows),
    output:
        reported("results/tables/sensitivity.csv", "sensitivity", "2 Table I", "Sensitivity as CSV"),
    log:
        "results/logs/tabulate_sensitivity.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        layouts={batch: table_layout(batch) for batch in INTERPRETED},
    script:
        f"{SCRIPTS}/tabulate_sensitivity.py"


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


rule rank_interpretations:
    """Rank the search's interpretations by their distance from the paper's Table I."""
    input:
        outcomes=outcome_files("search"),
        recipe=recipe("rank_interpretations", text=plan.paper_rows),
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
        candidates=plan.tried(),
    script:
        f"{SCRIPTS}/rank_interpretations.py"


rule tabulate_closest:
    """Make Table I under the closest interpretation."""
    input:
        outcomes=lambda w: expand(
            "results/outcomes/closest-table/{variant}.json", variant=plan.batches["closest-table"].variants
        ),
        recipe=recipe("tabulate_closest", text=plan.paper_rows),
    output:
        "results/tables/table1_closest.csv",
    log:
        "results/logs/tabulate_closest.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        layout=lambda w: table_layout("closest-table"),
    script:
        f"{SCRIPTS}/tabulate_closest.py"


rule compare_claims:
    """Judge the claims under the config's interpretation and under the closest."""
    input:
        outcomes=outcome_files(*CLAIM_EXPERIMENTS, "closest", only=CLAIM_VARIANTS),
        recipe=recipe("compare_claims"),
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
    script:
        f"{SCRIPTS}/compare_claims.py"
