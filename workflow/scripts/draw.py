from qrdeblur.study.restore import load_function
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    load_function(arguments.pop("function"))(inputs, outputs, **arguments)
