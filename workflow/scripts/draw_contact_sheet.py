from qrdeblur.study.plots.contact_sheet import contact_sheet
from qrdeblur.study.running import running

with running(snakemake) as job:
    contact_sheet(job.input.outcomes, job.output)
