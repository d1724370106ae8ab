from qrdeblur.study.analysis.scores import write_scores
from qrdeblur.study.running import running

with running(snakemake) as job:
    write_scores(job.input.scans, job.output, job.params["readers"], shares=job.recipe["text"])
