from qrdeblur.study.script import job
from qrdeblur.study.store import write_record

with job(snakemake) as (inputs, outputs, arguments):
    write_record(outputs[0], arguments["record"], indent=1)
