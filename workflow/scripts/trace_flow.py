from qrdeblur.study.denoise import trace_flow
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    trace_flow(inputs[0], outputs[0], **arguments)
