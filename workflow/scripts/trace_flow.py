from qrdeblur.study.running import running
from qrdeblur.study.stages.denoise import trace_flow

with running(snakemake) as job:
    trace_flow(job.input.images, job.output[0], **job.params)
