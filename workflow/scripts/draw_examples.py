from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.plots.gallery import examples
from qrdeblur.study.running import running

with running(snakemake) as job:
    job.params["trials"] = Trials.from_record(job.params["trials"])
    examples(job.input.images, job.input.outcomes, job.output, **job.params)
