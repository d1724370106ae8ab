rule read:
    """Hand a variant's images to its decoder."""
    input:
        inputs_of(image_jobs.read, outlives_inputs=True),
    output:
        "results/outcomes/{batch}/{variant}.json",
    log:
        "results/logs/read/{batch}/{variant}.log",
    priority: 3
    conda:
        ENVIRONMENT
    params:
        call=call_of(image_jobs.read),
    script:
        "../scripts/run_job.py"
