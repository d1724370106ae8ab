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


rule draw_over_codes:
    """Map a panel's mean and deviation over all the codes."""
    input:
        table="results/tables/readability_full.csv",
        recipe=recipe("draw_over_codes"),
    output:
        figure("full_{panel}", "over_codes", "5 Full study", "Over all codes: {panel}"),
    log:
        "results/logs/draw/full_{panel}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        panel=panel_settings,
        labels=plan.labels(plan.full_variants()),
        lambda1=plan.config.deblur.lambda1,
    script:
        f"{SCRIPTS}/draw_over_codes.py"


rule draw_spread:
    """Plot each variant's reads of each code."""
    input:
        table="results/tables/readability_full.csv",
        recipe=recipe("draw_spread"),
    output:
        figure("full_spread", "spread", "5 Full study", "Spread between codes"),
    log:
        "results/logs/draw/full_spread.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        labels=plan.labels(plan.full_variants()),
        levels={number: code.level for number, code in plan.codes.items()},
    script:
        f"{SCRIPTS}/draw_spread.py"


rule full_figures:
    """The figures that the full study adds."""
    input:
        [figure_files(f"full_{name}") for name in (*plan.panels, "spread")],


rule full:
    """Every cell on every code, at every realisation."""
    input:
        rules.all.input,
        rules.full_figures.input,
        provenance("full", rules.aggregate_full.output),
