from qrdeblur.study.analysis.search import write_search
from qrdeblur.study.inputs.catalogue import PaperRow
from qrdeblur.study.running import running

with running(snakemake) as job:
    rows = [PaperRow.from_record(row) for row in job.recipe["text"]]
    write_search(job.input.outcomes, job.output[0], rows, job.params["candidates"])
