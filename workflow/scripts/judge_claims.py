from qrdeblur.study.claims.verdicts import write_verdicts
from qrdeblur.study.running import running

with running(snakemake) as job:
    write_verdicts(job.input.outcomes, job.output)
