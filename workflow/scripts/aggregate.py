from qrdeblur.study.analysis.counts import write_readability
from qrdeblur.study.running import running

with running(snakemake) as job:
    write_readability(job.input.outcomes, job.output[0])
