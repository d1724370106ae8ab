from qrdeblur.study.kernel_estimates import estimate_kernels
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    estimate_kernels(*inputs, *outputs, **arguments)
