from qrdeblur.study.plots.curves import timing
from qrdeblur.study.running import running

with running(snakemake) as job:
    timing(job.input.table, job.output, **job.params)
