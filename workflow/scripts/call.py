from pkgutil import resolve_name

from qrdeblur.study.running import running

with running(snakemake) as job:
    inputs = {name: files for name, files in vars(job.input).items() if name != "recipe"}
    resolve_name(job.params.pop("call"))(**inputs, outputs=job.output, **job.params)
