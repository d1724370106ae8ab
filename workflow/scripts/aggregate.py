from qrdeblur.study.analysis.counts import write_readability
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    write_readability(inputs, outputs[0])
