from qrdeblur.study.claims.verdicts import write_comparison
from qrdeblur.study.running import running

with running(snakemake) as job:
    write_comparison(job.input.outcomes, job.output)
