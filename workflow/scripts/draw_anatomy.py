from qrdeblur.study.plots.gallery import anatomy
from qrdeblur.study.running import running

with running(snakemake) as job:
    anatomy(job.input.code, job.output)
