rule read:
    """Hand a variant's images to its reader."""
    input:
        lambda wildcards: jobs.image_file(wildcards.batch, wildcards.variant),
        lambda wildcards: jobs.code_files(wildcards.batch),
    output:
        "results/work/{batch}/outcomes/{variant}.json",
    log:
        "results/logs/read/{batch}/{variant}.log",
    priority: 3
    conda:
        ENVIRONMENT
    params:
        job=lambda wildcards: jobs.read(wildcards.batch, wildcards.variant),
    script:
        "../scripts/read.py"
