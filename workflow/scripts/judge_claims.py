from qrdeblur.study.script import job
from qrdeblur.study.verdicts import write_verdicts

with job(snakemake) as (inputs, outputs, arguments):
    write_verdicts(inputs, *outputs)
