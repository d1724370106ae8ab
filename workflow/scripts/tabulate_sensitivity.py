from qrdeblur.study.analysis.table1 import write_sensitivity
from qrdeblur.study.inputs.catalogue import PaperRow, TableLayout
from qrdeblur.study.running import running

with running(snakemake) as job:
    rows = [PaperRow.from_record(row) for row in job.recipe["text"]]
    layouts = {batch: TableLayout(rows, **layout) for batch, layout in job.params["layouts"].items()}
    write_sensitivity(job.input.outcomes, job.output[0], layouts)
