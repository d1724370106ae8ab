from qrdeblur.study.running import running
from qrdeblur.study.stages.restore import restore_batch

with running(snakemake) as job:
    oracle, sweep, settings = (job.params.pop(name) for name in ("oracle", "sweep", "settings"))
    job.params["settings"] = [settings | {"lambda1": value} for value in sweep] or [settings]
    if oracle:
        from qrdeblur.study.stages.oracle import restore_with_oracle

        restore_with_oracle(job.input.images, job.output[0], **job.params, **oracle)
    elif warning := restore_batch(job.input.images, job.output[0], **job.params):
        job.warn_once(warning, subject=job.output[0].stem)
