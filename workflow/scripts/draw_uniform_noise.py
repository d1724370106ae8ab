from qrdeblur.study.inputs.settings import Panel
from qrdeblur.study.plots.phase import uniform_noise_diagrams
from qrdeblur.study.running import running

with running(snakemake) as job:
    job.params["panels"] = [Panel(**panel) for panel in job.params["panels"]]
    uniform_noise_diagrams(job.input.table, job.output, **job.params)
