from qrdeblur.study.running import running
from qrdeblur.study.stages.pictures import read_pictures

with running(snakemake) as job:
    read_pictures(job.output[0], **job.params)
