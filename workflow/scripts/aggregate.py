from qrdeblur.study.script import job
from qrdeblur.study.tables import write_readability

with job(snakemake) as (inputs, outputs, arguments):
    write_readability(inputs, outputs[0])
