from qrdeblur.study.report.summary import write_summary
from qrdeblur.study.running import running

with running(snakemake) as job:
    write_summary(job.input.claims, job.input.table, job.input.provenance, job.output[0])
