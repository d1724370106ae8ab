from qrdeblur.study.script import job
from qrdeblur.study.table1 import write_sensitivity

with job(snakemake) as (inputs, outputs, arguments):
    write_sensitivity(inputs, outputs[0], **arguments)
