from qrdeblur.study.analysis.table1 import write_sensitivity
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    write_sensitivity(inputs, outputs[0], **arguments)
