rule read:
    """Hand a variant's images to its decoder, and record whether each gave its payload."""
    input:
        images=lambda w: shown_images(w.batch, w.variant),
        codes=lambda w: code_files(w.batch),
        recipe=recipe("read", after=lambda w: [maker_of_shown(w.batch, w.variant)]),
    output:
        "results/outcomes/{batch}/{variant}.json",
    log:
        "results/logs/read/{batch}/{variant}.log",
    priority: 3
    conda:
        ENVIRONMENT
    params:
        variant=lambda w: w.variant,
        decoder=lambda w: plan.variants[w.variant].decoder,
        trials=lambda w: plan.batches[w.batch].trials.as_record(),
        lambdas=lambda w: lambda1_values(w.batch, w.variant),
        payloads=lambda w: {code: plan.codes[code].payload for code in plan.batches[w.batch].trials.codes},
    script:
        f"{SCRIPTS}/read.py"
