from qrdeblur.study.script import job
from qrdeblur.study.stages.restore import restore_batch

with job(snakemake) as (inputs, outputs, arguments):
    if arguments["oracle"]:
        from qrdeblur.study.stages.oracle import secrets

        arguments["oracle"] = secrets(**arguments["oracle"])
    restore_batch(inputs[0], outputs[0], **arguments)
