rule denoise:
    """Run the paper's step (i), which D, UPSF and FPSF share."""
    input:
        images=lambda w: batch_images(w.batch, "degraded"),
        recipe=recipe("denoise", after=lambda w: [maker_of(w.batch, "degraded")]),
    output:
        "results/work/{batch}/denoised.npz",
    log:
        "results/logs/denoise/{batch}.log",
    priority: 1
    conda:
        ENVIRONMENT
    params:
        flow=lambda w: asdict(plan.batches[w.batch].config.flow),
        pitch=plan.config.pixels_per_module,
        quiet_zone=lambda w: plan.batches[w.batch].quiet_zone,
    script:
        f"{SCRIPTS}/denoise.py"


use rule denoise as denoise_transient with:
    """Denoise a batch of a large experiment, and delete its images once they are used."""
    output:
        temp("results/work/{batch}/denoised.npz"),
    wildcard_constraints:
        batch=TRANSIENT,


ruleorder: denoise_transient > denoise


rule restore:
    """Run one variant over a batch's degraded or denoised images."""
    input:
        images=lambda w: batch_images(w.batch, plan.variants[w.variant].source),
        recipe=recipe(
            "restore",
            functions=lambda w: variant_functions(w.batch, w.variant),
            weights=lambda w: plan.variants[w.variant].weights,
            after=lambda w: [maker_of(w.batch, plan.variants[w.variant].source)],
        ),
    output:
        "results/work/{batch}/restored/{variant}.npz",
    log:
        "results/logs/restore/{batch}/{variant}.log",
    cache: True
    priority: 2
    conda:
        ENVIRONMENT
    params:
        restorer=lambda w: plan.variants[w.variant].function,
        setup=lambda w: plan.variants[w.variant].setup,
        settings=lambda w: variant_settings(w.batch, w.variant),
        sweep=lambda w: lambda1_sweep(w.batch, w.variant),
        oracle=lambda w: told_to_oracle(w.batch, w.variant),
        pitch=plan.config.pixels_per_module,
        quiet_zone=lambda w: plan.batches[w.batch].quiet_zone,
    script:
        f"{SCRIPTS}/restore.py"


# A method that names its resources gets rules of its own, which no profile's groups or resources override.
use rule restore as restore_demanding with:
    """Run a method that names its resources over a batch."""
    wildcard_constraints:
        variant=demanding(plan.variants),
    threads: lambda w: plan.variants[w.variant].resources.threads
    resources:
        mem_mb=lambda w: plan.variants[w.variant].resources.mem_mb,
        gpu=lambda w: plan.variants[w.variant].resources.gpus,
        runtime=lambda w: plan.variants[w.variant].resources.runtime,


ruleorder: restore_demanding > restore


rule time_variant:
    """Measure one variant's processor time on two realisations of Table I's cells."""
    input:
        codes=code_files("table"),
        recipe=recipe(
            "time_variant",
            functions=lambda w: variant_functions("table", w.variant),
            weights=lambda w: plan.variants[w.variant].weights,
        ),
    output:
        "results/times/{variant}.json",
    log:
        "results/logs/time/{variant}.log",
    conda:
        ENVIRONMENT
    params:
        variant=lambda w: w.variant,
        trials=plan.batches["table"].trials.first(2).as_record(),
        camera=camera_of("table"),
        flow=lambda w: asdict(plan.config.flow) if plan.variants[w.variant].source == "denoised" else None,
        restorer=lambda w: plan.variants[w.variant].function,
        setup=lambda w: plan.variants[w.variant].setup,
        settings=lambda w: variant_settings("table", w.variant),
        wanted=lambda w: plan.variants[w.variant].oracle,
        decoder=lambda w: plan.variants[w.variant].decoder,
    script:
        f"{SCRIPTS}/time_variant.py"


use rule time_variant as time_variant_demanding with:
    """Time a method that names its resources."""
    wildcard_constraints:
        variant=demanding(plan.variants),
    threads: lambda w: plan.variants[w.variant].resources.threads
    resources:
        mem_mb=lambda w: plan.variants[w.variant].resources.mem_mb,
        gpu=lambda w: plan.variants[w.variant].resources.gpus,
        runtime=lambda w: plan.variants[w.variant].resources.runtime,


ruleorder: time_variant_demanding > time_variant


rule trace_flow:
    """Record the flow's error on C1, for the first gallery's images."""
    input:
        images=batch_images("examples-gaussian_blur", "degraded"),
        recipe=recipe("trace_flow", after=[maker_of("examples-gaussian_blur", "degraded")]),
    output:
        "results/work/flow_errors.json",
    log:
        "results/logs/trace_flow.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        flow=asdict(plan.config.flow),
        stride=plan.config.realisations,
        pitch=plan.config.pixels_per_module,
    script:
        f"{SCRIPTS}/trace_flow.py"


rule estimate_kernels:
    """Have FPSF and GRID estimate the frontier's kernels."""
    input:
        degraded=batch_images("kernels", "degraded"),
        denoised=batch_images("kernels", "denoised"),
        recipe=recipe(
            "estimate_kernels",
            functions=camera_functions("kernels"),
            after=[maker_of("kernels", "denoised")],
        ),
    output:
        "results/work/kernels/estimates.npz",
    log:
        "results/logs/estimate_kernels.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        trials=plan.batches["kernels"].trials.as_record(),
        camera=camera_of("kernels"),
        deblur=asdict(plan.config.deblur),
        pitch=plan.config.pixels_per_module,
    script:
        f"{SCRIPTS}/estimate_kernels.py"
