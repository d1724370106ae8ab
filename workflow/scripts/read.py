from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.running import running
from qrdeblur.study.stages.judge import judge_batch

with running(snakemake) as job:
    job.params["trials"] = Trials.from_record(job.params["trials"])
    judge_batch(job.input.images, job.input.codes, job.output[0], **job.params)
