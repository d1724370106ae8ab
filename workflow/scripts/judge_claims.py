from qrdeblur.study.claims.verdicts import write_verdicts
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    write_verdicts(inputs, *outputs)
