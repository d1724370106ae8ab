from qrdeblur.study.inputs.settings import Panel
from qrdeblur.study.plots.phase import diagrams_over_codes
from qrdeblur.study.running import running

with running(snakemake) as job:
    job.params["panel"] = Panel(**job.params["panel"])
    diagrams_over_codes(job.input.table, job.output, **job.params)
