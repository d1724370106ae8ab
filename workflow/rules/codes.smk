rule generate:
    """Draw a clean code from the catalogue."""
    input:
        recipe=recipe("generate"),
    output:
        "results/codes/code{code}.png",
    log:
        "results/logs/generate/{code}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=lambda w: plan.codes[int(w.code)],
        pitch=plan.config.pixels_per_module,
    script:
        f"{SCRIPTS}/generate.py"
