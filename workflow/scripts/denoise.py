from qrdeblur.study.script import job
from qrdeblur.study.stages.denoise import denoise_batch

with job(snakemake) as (inputs, outputs, arguments):
    denoise_batch(inputs[0], outputs[0], **arguments)
