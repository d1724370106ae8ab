from qrdeblur.study.running import running
from qrdeblur.study.stages.scan import scan_scenes

with running(snakemake) as job:
    scan_scenes(job.input.pictures, job.output[0], **job.params)
