rule tabulate_rivals:
    """Give each rival's count on Table I, its processor time, and its limit under each of the frontier's blurs."""
    input:
        table=rival_outcomes("table"),
        frontier=rival_outcomes("frontier"),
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


rule draw_rivals:
    """Plot each rival's reach against its processor time."""
    input:
        table="results/tables/rivals.csv",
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


rule rivals:
    """GRID beside later methods, and without each of its ideas, on Table I and the frontier."""
    input:
        rules.tabulate_rivals.output,
        rules.draw_rivals.output,
        provenance("rivals", rules.tabulate_rivals.output),
