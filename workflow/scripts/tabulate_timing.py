from qrdeblur.study.analysis.timing import write_timing
from qrdeblur.study.running import running

with running(snakemake) as job:
    write_timing(job.input.times, job.output[0])
