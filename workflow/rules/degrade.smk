rule degrade:
    """Blur a batch's codes and add noise."""
    input:
        codes=lambda w: code_files(w.batch),
        recipe=recipe(
            "degrade",
            functions=lambda w: camera_functions(w.batch),
            after=lambda w: [("generate", {"code": code}) for code in plan.batches[w.batch].trials.codes],
        ),
    output:
        "results/work/{batch}/degraded.npz",
    log:
        "results/logs/degrade/{batch}.log",
    conda:
        ENVIRONMENT
    params:
        trials=lambda w: plan.batches[w.batch].trials.as_record(),
        camera=lambda w: camera_of(w.batch),
        pitch=plan.config.pixels_per_module,
        quiet_zone=lambda w: plan.batches[w.batch].quiet_zone,
    script:
        f"{SCRIPTS}/degrade.py"


# The full study's images would take 8 GB, so they are deleted once used. The later a rule comes, the higher
# its priority, so that each batch is finished before more are begun.
use rule degrade as degrade_transient with:
    """Degrade a batch of a large experiment, and delete its images once they are used."""
    output:
        temp("results/work/{batch}/degraded.npz"),
    wildcard_constraints:
        batch=TRANSIENT,


ruleorder: degrade_transient > degrade
