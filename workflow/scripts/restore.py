from qrdeblur.study.restore import restore_batch
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    if arguments["oracle"]:
        from qrdeblur.study.oracle import secrets

        arguments["oracle"] = secrets(**arguments["oracle"])
    restore_batch(inputs[0], outputs[0], **arguments)
