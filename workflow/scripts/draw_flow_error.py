from qrdeblur.study.plots.curves import flow_error
from qrdeblur.study.running import running

with running(snakemake) as job:
    flow_error(job.input.errors, job.output, **job.params)
