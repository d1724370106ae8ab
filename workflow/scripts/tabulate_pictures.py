from qrdeblur.study.analysis.pictures import write_picture_table
from qrdeblur.study.running import running

with running(snakemake) as job:
    write_picture_table(job.input.outcomes, job.output[0])
