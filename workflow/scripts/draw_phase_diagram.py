from qrdeblur.study.inputs.settings import Panel
from qrdeblur.study.plots.phase import phase_diagram
from qrdeblur.study.running import running

with running(snakemake) as job:
    job.params["panel"] = Panel(**job.params["panel"])
    phase_diagram(job.input.table, job.output, **job.params)
