from qrdeblur.study.script import job
from qrdeblur.study.stages.pictures import write_picture_table

with job(snakemake) as (inputs, outputs, arguments):
    write_picture_table(inputs, outputs[0])
