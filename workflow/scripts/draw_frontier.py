from qrdeblur.study.plots.curves import frontier
from qrdeblur.study.running import running

with running(snakemake) as job:
    frontier(job.input.limits, job.output, **job.params)
