from qrdeblur.study.plots.rivals import reach_and_time
from qrdeblur.study.running import running

with running(snakemake) as job:
    # A user's rule that inherits this one may name only the table.
    curves = vars(job.input).get("curves") or job.input.table.with_name("rivals_frontier.csv")
    reach_and_time(job.input.table, curves, job.output, **job.params)
