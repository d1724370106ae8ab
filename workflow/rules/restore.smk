rule denoise:
    """Step (i), shared by D, UPSF and FPSF."""
    input:
        inputs_of(image_jobs.denoise),
    output:
        "results/work/{batch}/denoised.npz",
    log:
        "results/logs/denoise/{batch}.log",
    priority: 1
    conda:
        ENVIRONMENT
    params:
        call=call_of(image_jobs.denoise),
    script:
        "../scripts/run_job.py"


use rule denoise as denoise_transient with:
    output:
        temp("results/work/{batch}/denoised.npz"),
    wildcard_constraints:
        batch="full-.+",


ruleorder: denoise_transient > denoise


rule restore:
    """One variant on one batch."""
    input:
        inputs_of(image_jobs.restore),
    output:
        "results/work/{batch}/restored/{variant}.npz",
    log:
        "results/logs/restore/{batch}/{variant}.log",
    cache: True
    priority: 2
    conda:
        ENVIRONMENT
    params:
        call=call_of(image_jobs.restore),
    script:
        "../scripts/run_job.py"


# A method that names its resources gets rules of its own, which no profile's groups or resources override.
use rule restore as restore_demanding with:
    wildcard_constraints:
        variant=method_demands.names,
    threads: method_demands.of("threads")
    resources:
        mem_mb=method_demands.of("mem_mb"),
        gpu=method_demands.of("gpus"),
        runtime=method_demands.of("runtime"),


ruleorder: restore_demanding > restore


rule time_variant:
    """One variant's processor time on some of Table I's images."""
    input:
        inputs_of(image_jobs.time),
    output:
        "results/times/{variant}.json",
    log:
        "results/logs/time/{variant}.log",
    conda:
        ENVIRONMENT
    params:
        call=call_of(image_jobs.time),
    script:
        "../scripts/run_job.py"


use rule time_variant as time_variant_demanding with:
    wildcard_constraints:
        variant=method_demands.names,
    threads: method_demands.of("threads")
    resources:
        mem_mb=method_demands.of("mem_mb"),
        gpu=method_demands.of("gpus"),
        runtime=method_demands.of("runtime"),


ruleorder: time_variant_demanding > time_variant


rule trace_flow:
    """The flow's error on C1, for the first gallery's images."""
    input:
        inputs_of(image_jobs.trace_flow),
    output:
        "results/work/flow_errors.json",
    log:
        "results/logs/trace_flow.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(image_jobs.trace_flow),
    script:
        "../scripts/run_job.py"


rule estimate_kernels:
    """FPSF's and GRID's estimates of the frontier's kernels."""
    input:
        inputs_of(image_jobs.estimate_kernels),
    output:
        "results/work/kernels/estimates.npz",
    log:
        "results/logs/estimate_kernels.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(image_jobs.estimate_kernels),
    script:
        "../scripts/run_job.py"
