from qrdeblur.study.plots.gallery import clean_codes
from qrdeblur.study.running import running

with running(snakemake) as job:
    clean_codes(job.input.codes, job.output, **job.params)
