from qrdeblur.study.running import running
from qrdeblur.study.stages.scan_files import scan_files

with running(snakemake) as job:
    scan_files(job.output[0], **job.params)
