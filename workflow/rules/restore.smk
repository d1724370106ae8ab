rule denoise:
    """Step (i), shared by D, UPSF and FPSF."""
    input:
        "results/work/{batch}/degraded.npz",
    output:
        "results/work/{batch}/denoised.npz",
    log:
        "results/logs/denoise/{batch}.log",
    priority: 1
    conda:
        ENVIRONMENT
    params:
        job=lambda wildcards: jobs.denoise(wildcards.batch),
    script:
        "../scripts/denoise.py"


use rule denoise as denoise_transient with:
    output:
        temp("results/work/{batch}/denoised.npz"),
    wildcard_constraints:
        batch="full-.+",


ruleorder: denoise_transient > denoise


rule restore:
    """One variant on one batch."""
    input:
        lambda wildcards: jobs.source_file(wildcards.batch, wildcards.variant),
    output:
        "results/work/{batch}/restored/{variant}.npz",
    log:
        "results/logs/restore/{batch}/{variant}.log",
    cache: True
    priority: 2
    conda:
        ENVIRONMENT
    params:
        job=lambda wildcards: jobs.restore(wildcards.batch, wildcards.variant),
    script:
        "../scripts/restore.py"


rule trace_flow:
    """The flow's error on C1, for the first gallery's images."""
    input:
        "results/work/examples-gaussian_blur/degraded.npz",
    output:
        "results/work/flow_errors.json",
    log:
        "results/logs/trace_flow.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=call(
            "stages.denoise", pitch=jobs.pitch, settings=settings["flow"], stride=settings["realisations"]
        ),
    script:
        "../scripts/trace_flow.py"


rule estimate_kernels:
    """FPSF's and GRID's estimates of the frontier's kernels."""
    input:
        "results/work/kernels/degraded.npz",
        "results/work/kernels/denoised.npz",
    output:
        "results/work/kernels/estimates.npz",
    log:
        "results/logs/estimate_kernels.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=call(
            "stages.kernel_estimates",
            batch=plan.batches["kernels"].contents,
            camera=jobs.camera("kernels"),
            pitch=jobs.pitch,
            settings=settings["deblur"],
        ),
    script:
        "../scripts/estimate_kernels.py"
