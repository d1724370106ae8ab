from qrdeblur.study.running import running
from qrdeblur.study.stages.denoise import denoise_batch

with running(snakemake) as job:
    denoise_batch(job.input.images, job.output[0], **job.params)
