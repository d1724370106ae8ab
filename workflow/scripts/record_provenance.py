from qrdeblur.study.inputs.codes import Code
from qrdeblur.study.report.provenance import write_provenance
from qrdeblur.study.running import running

with running(snakemake) as job:
    catalogue = {number: Code(*code) for number, code in job.recipe["text"]["catalogue"].items()}
    write_provenance(job.input.tables, job.output[0], job.recipe["text"]["config"], catalogue)
