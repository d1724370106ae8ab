from qrdeblur.study.plots.phase import spread_between_codes
from qrdeblur.study.running import running

with running(snakemake) as job:
    spread_between_codes(job.input.table, job.output, **job.params)
