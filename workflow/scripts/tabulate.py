from qrdeblur.study.analysis.table1 import write_table1
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    write_table1(inputs, outputs, **arguments)
