from qrdeblur.study.denoise import denoise_batch
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    denoise_batch(inputs[0], outputs[0], **arguments)
