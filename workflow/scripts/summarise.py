from qrdeblur.study.report.summary import write_summary
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    write_summary(*inputs, *outputs)
