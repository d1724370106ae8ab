rule tabulate_rivals:
    """Give each rival's count on Table I, its processor time, and its limit under each of the frontier's blurs."""
    input:
        table=rival_outcomes("table"),
        frontier=rival_outcomes("frontier", "beyond"),
        times=expand("results/times/{variant}.json", variant=plan.rivals()),
        recipe=recipe("tabulate_rivals"),
    output:
        reported("results/tables/rivals.csv", "rivals", "4 Beyond the paper", "Rivals as CSV"),
    log:
        "results/logs/tabulate_rivals.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        sweep=plan.config.table.lambda1,
        pitch=plan.config.pixels_per_module,
    script:
        f"{SCRIPTS}/tabulate_rivals.py"


rule tabulate_rivals_frontier:
    """Count each rival's reads at each extent of each blur."""
    input:
        outcomes=rival_outcomes("frontier", "beyond"),
        recipe=recipe("tabulate_rivals_frontier"),
    output:
        reported(
            "results/tables/rivals_frontier.csv", "rivals", "4 Beyond the paper", "Rivals: counts by extent"
        ),
    log:
        "results/logs/tabulate_rivals_frontier.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call="qrdeblur.study.analysis.rivals:write_curves",
        pitch=plan.config.pixels_per_module,
    script:
        f"{SCRIPTS}/call.py"


rule draw_rivals:
    """Plot each rival's share of reads against the blur's extent, and on Table I against its processor time."""
    input:
        table="results/tables/rivals.csv",
        curves="results/tables/rivals_frontier.csv",
        recipe=recipe("draw_rivals"),
    output:
        figure("rivals", "rivals", "4 Beyond the paper", "Rivals: reach and time"),
    log:
        "results/logs/draw/rivals.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        labels=plan.labels(plan.rivals()),
    script:
        f"{SCRIPTS}/draw_rivals.py"


rule tabulate_off_model:
    """Count each rival's reads under each condition that breaks the model."""
    input:
        outcomes=rival_outcomes("off_model"),
        recipe=recipe("tabulate_off_model"),
    output:
        reported(
            "results/tables/rivals_off_model.csv", "off_model", "4 Beyond the paper", "Off the model as CSV"
        ),
    log:
        "results/logs/tabulate_off_model.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call="qrdeblur.study.analysis.rivals:write_off_model",
    script:
        f"{SCRIPTS}/call.py"


rule draw_off_model:
    """Plot each rival's share of reads under each condition."""
    input:
        table="results/tables/rivals_off_model.csv",
        recipe=recipe("draw_off_model"),
    output:
        figure("rivals_off_model", "off_model", "4 Beyond the paper", "Rivals off the model"),
    log:
        "results/logs/draw/rivals_off_model.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call="qrdeblur.study.plots.rivals:off_model",
        labels=plan.labels(plan.rivals()),
    script:
        f"{SCRIPTS}/call.py"


rule rivals:
    """GRID beside later methods, and without each of its ideas, on Table I, on the frontier and off the model."""
    input:
        rules.tabulate_rivals.output,
        rules.draw_rivals.output,
        rules.draw_off_model.output if plan.experiment("off_model") else [],
        provenance(
            "rivals",
            rules.tabulate_rivals.output,
            rules.tabulate_rivals_frontier.output,
            rules.tabulate_off_model.output if plan.experiment("off_model") else [],
        ),
