from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.running import running
from qrdeblur.study.stages.degrade import Camera
from qrdeblur.study.stages.timing import time_variant

with running(snakemake) as job:
    job.params["trials"] = Trials.from_record(job.params["trials"])
    job.params["camera"] = Camera(**job.params["camera"])
    time_variant(job.input.codes, job.output[0], **job.params)
