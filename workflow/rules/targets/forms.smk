rule read_known_forms:
    """Run GRID under one blur, on codes with so many free characters, or blind."""
    input:
        recipe=recipe("read_known_forms"),
    output:
        "results/outcomes/forms/{blur}/{free}.json",
    log:
        "results/logs/read_known_forms/{blur}/{free}.log",
    wildcard_constraints:
        blur=r"\w+",
        free=r"\d+|blind",
    cache: True
    conda:
        ENVIRONMENT
    params:
        blur=lambda w: w.blur,
        free=lambda w: None if w.free == "blind" else int(w.free),
        extents=sorted(plan.config.forms.extents),
        codes=plan.config.forms.codes,
        level=plan.config.forms.level,
        pitch=plan.config.pixels_per_module,
        camera={"seed": plan.config.seed, **asdict(plan.config.degradation)},
    script:
        f"{SCRIPTS}/read_known_forms.py"


rule tabulate_known_forms:
    """Find the width of blur at which GRID still reads half of the codes of each form."""
    input:
        outcomes=expand(
            "results/outcomes/forms/{blur}/{free}.json",
            blur=plan.config.forms.blurs,
            free=[*sorted(plan.config.forms.free_characters), "blind"],
        ),
        recipe=recipe("tabulate_known_forms"),
    output:
        reported("results/tables/forms.csv", "known_forms", "4 Beyond the paper", "Known forms: counts"),
        "results/tables/forms_limits.csv",
    log:
        "results/logs/tabulate_known_forms.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/tabulate_known_forms.py"


rule draw_known_forms:
    """Plot the width of blur that GRID bears against the payload's free bits."""
    input:
        limits="results/tables/forms_limits.csv",
        recipe=recipe("draw_known_forms"),
    output:
        figure("forms", "known_forms", "4 Beyond the paper", "Known forms"),
    log:
        "results/logs/draw/forms.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/draw_known_forms.py"


rule forms:
    """GRID's frontier when it is told the payload's form."""
    input:
        rules.draw_known_forms.output,
        provenance("forms", rules.tabulate_known_forms.output),
