from qrdeblur.study.running import running
from qrdeblur.study.stages.generate import generate

with running(snakemake) as job:
    generate(job.output[0], **job.params)
