from pkgutil import resolve_name

from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    resolve_name(arguments.pop("function"))(inputs, outputs, **arguments)
