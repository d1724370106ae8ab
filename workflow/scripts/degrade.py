from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.running import running
from qrdeblur.study.stages.degrade import Camera, degrade_batch

with running(snakemake) as job:
    job.params["trials"] = Trials.from_record(job.params["trials"])
    job.params["camera"] = Camera(**job.params["camera"])
    degrade_batch(job.input.codes, job.output[0], **job.params)
