from qrdeblur.study.analysis.scores import write_scenes
from qrdeblur.study.running import running

with running(snakemake) as job:
    write_scenes(job.input.truths, job.input.scans, job.output[0], job.params["readers"])
