from qrdeblur.study.script import job
from qrdeblur.study.stages.pictures import read_pictures

with job(snakemake) as (inputs, outputs, arguments):
    read_pictures(outputs[0], **arguments)
