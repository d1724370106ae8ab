from qrdeblur.study.running import running
from qrdeblur.study.stages.scenes import draw_family

with running(snakemake) as job:
    draw_family(*job.output, **job.params)
