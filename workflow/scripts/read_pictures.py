from qrdeblur.study.pictures import read_pictures
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    read_pictures(outputs[0], **arguments)
