from qrdeblur.study.judge import judge_batch
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    judge_batch(inputs[0], inputs[1:], outputs[0], **arguments)
