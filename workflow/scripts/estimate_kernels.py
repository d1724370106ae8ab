from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.running import running
from qrdeblur.study.stages.degrade import Camera
from qrdeblur.study.stages.kernel_estimates import estimate_kernels

with running(snakemake) as job:
    job.params["trials"] = Trials.from_record(job.params["trials"])
    job.params["camera"] = Camera(**job.params["camera"])
    estimate_kernels(job.input.degraded, job.input.denoised, job.output[0], **job.params)
