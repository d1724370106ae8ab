rule degrade:
    """Blur a batch's codes and add noise."""
    input:
        inputs_of(image_jobs.degrade),
    output:
        "results/work/{batch}/degraded.npz",
    log:
        "results/logs/degrade/{batch}.log",
    conda:
        ENVIRONMENT
    params:
        call=call_of(image_jobs.degrade),
    script:
        "../scripts/run_job.py"


# The full study's images would take 8 GB, so they are deleted once used. The later a rule comes, the higher
# its priority, so that each batch is finished before more are begun.
use rule degrade as degrade_transient with:
    output:
        temp("results/work/{batch}/degraded.npz"),
    wildcard_constraints:
        batch="full-.+",


ruleorder: degrade_transient > degrade
