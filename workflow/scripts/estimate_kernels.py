from qrdeblur.study.script import job
from qrdeblur.study.stages.kernel_estimates import estimate_kernels

with job(snakemake) as (inputs, outputs, arguments):
    estimate_kernels(*inputs, *outputs, **arguments)
