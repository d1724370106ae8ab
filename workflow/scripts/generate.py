from qrdeblur.study.inputs.codes import Code, write_code
from qrdeblur.study.script import job

with job(snakemake) as (inputs, outputs, arguments):
    write_code(outputs[0], Code(*arguments["code"]), arguments["pitch"])
