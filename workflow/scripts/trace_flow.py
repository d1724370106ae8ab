from qrdeblur.study.script import job
from qrdeblur.study.stages.denoise import trace_flow

with job(snakemake) as (inputs, outputs, arguments):
    trace_flow(inputs[0], outputs[0], **arguments)
