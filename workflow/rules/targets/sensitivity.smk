# The batches that hold Table I under each interpretation.
INTERPRETED = ["table", *plan.experiment("sensitivity"), *(["closest-table"] if plan.config.closest else [])]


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


rule draw_sensitivity:
    """Plot Table I's totals under each interpretation."""
    input:
        table="results/tables/sensitivity.csv",
        recipe=recipe("draw_sensitivity"),
    output:
        figure("sensitivity", "sensitivity", "2 Table I", "Sensitivity"),
    log:
        "results/logs/draw/sensitivity.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/draw_sensitivity.py"


rule draw_closest_table:
    """Draw Table I under the closest interpretation."""
    input:
        table="results/tables/table1_closest.csv",
        recipe=recipe("draw_closest_table", script="draw_table"),
    output:
        figure("table1_closest", "table1_closest", "2 Table I", "Table I, closest interpretation"),
    log:
        "results/logs/draw/table1_closest.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        title="The closest interpretation",
    script:
        f"{SCRIPTS}/draw_table.py"


rule sensitivity:
    """Table I under each interpretation of the paper's open points, and the claims under the closest."""
    input:
        rules.draw_sensitivity.output,
        rules.draw_closest_table.output if plan.config.closest else [],
        provenance(
            "sensitivity",
            rules.tabulate_sensitivity.output,
            rules.rank_interpretations.output if plan.config.search else [],
            [*rules.tabulate_closest.output, *rules.compare_claims.output] if plan.config.closest else [],
        ),
