from qrdeblur.study.pictures import write_picture_table
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    write_picture_table(inputs, outputs[0])
