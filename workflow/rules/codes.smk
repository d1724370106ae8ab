rule generate:
    """A clean code from the catalogue."""
    output:
        "results/codes/code{code}.png",
    log:
        "results/logs/generate/{code}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=lambda wildcards: jobs.generate(int(wildcards.code)),
    script:
        "../scripts/generate.py"
