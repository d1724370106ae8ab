rule generate:
    """A clean code from the catalogue."""
    input:
        inputs_of(image_jobs.generate),
    output:
        "results/codes/code{code}.png",
    log:
        "results/logs/generate/{code}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(image_jobs.generate),
    script:
        "../scripts/run_job.py"
