from qrdeblur.study.script import job
from qrdeblur.study.summary import write_summary

with job(snakemake) as (inputs, outputs, arguments):
    write_summary(*inputs, *outputs)
