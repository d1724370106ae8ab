from qrdeblur.study.plots.gallery import kernels
from qrdeblur.study.running import running

with running(snakemake) as job:
    kernels(job.input.estimates, job.output, **job.params)
