from qrdeblur.study.analysis.frontier import write_frontier
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    write_frontier(inputs, *outputs, **arguments)
