from qrdeblur.study.script import job
from qrdeblur.study.stages.judge import judge_batch

with job(snakemake) as (inputs, outputs, arguments):
    judge_batch(inputs[0], inputs[1:], outputs[0], **arguments)
