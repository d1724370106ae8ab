from qrdeblur.study.plots.scenes import gallery
from qrdeblur.study.running import running

with running(snakemake) as job:
    gallery(job.input.pictures, job.input.truths, job.input.scans, job.output, job.params["reader"])
