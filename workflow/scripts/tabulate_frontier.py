from qrdeblur.study.analysis.frontier import write_frontier
from qrdeblur.study.running import running

with running(snakemake) as job:
    write_frontier(job.input.outcomes, job.output, job.params["pitch"])
