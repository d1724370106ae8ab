from qrdeblur.study.analysis.table1 import write_table1
from qrdeblur.study.inputs.catalogue import PaperRow, TableLayout
from qrdeblur.study.running import running

with running(snakemake) as job:
    rows = [PaperRow.from_record(row) for row in job.recipe["text"]]
    write_table1(job.input.outcomes, job.output, TableLayout(rows, **job.params["layout"]))
