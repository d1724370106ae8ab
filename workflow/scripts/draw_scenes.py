from qrdeblur.study.plots.scenes import reads_and_time
from qrdeblur.study.running import running

with running(snakemake) as job:
    reads_and_time(job.input.table, job.output)
