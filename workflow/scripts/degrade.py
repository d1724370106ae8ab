from qrdeblur.study.script import job
from qrdeblur.study.stages.degrade import Camera, degrade_batch

with job(snakemake) as (inputs, outputs, arguments):
    degrade_batch(inputs, outputs[0], arguments["batch"], Camera(**arguments["camera"]))
