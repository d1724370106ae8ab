from qrdeblur.study.plots.curves import sensitivity
from qrdeblur.study.running import running

with running(snakemake) as job:
    sensitivity(job.input.table, job.output)
