from qrdeblur.study.script import job
from qrdeblur.study.table1 import write_table1

with job(snakemake) as (inputs, outputs, arguments):
    write_table1(inputs, outputs, **arguments)
