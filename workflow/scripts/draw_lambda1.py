from qrdeblur.study.plots.curves import lambda1_curves
from qrdeblur.study.running import running

with running(snakemake) as job:
    lambda1_curves(job.input.table, job.output, **job.params)
