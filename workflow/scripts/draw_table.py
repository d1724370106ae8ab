from qrdeblur.study.plots.table import comparison
from qrdeblur.study.running import running

with running(snakemake) as job:
    comparison(job.input.table, job.output, **job.params)
