import os
from functools import cache
from pathlib import Path

from qrdeblur.study.report import provenance
from qrdeblur.study.inputs.catalogue import PAPER_VARIANTS
from qrdeblur.study.inputs.config import checked, or_exit
from qrdeblur.study.planning.digest import code_digest
from qrdeblur.study.planning.jobs import Jobs
from qrdeblur.study.planning.plan import Plan

ENVIRONMENT = "../../envs/conda.yaml"


settings = or_exit(checked, config, Path(workflow.basedir, "workflow/schemas/config.schema.yaml"))
plan = or_exit(Plan, settings)
or_exit(provenance.zbar_version)
jobs = Jobs(plan)
panels = dict(zip(plan.panels, settings["panels"]))
levels = {str(number): code.level for number, code in plan.codes.items()}


wildcard_constraints:
    batch=r"[\w-]+",
    variant=r"\w+",
    panel="|".join(panels),
    code=r"\d+",


def outcomes(*experiments):
    return jobs.outcome_files([batch for name in experiments for batch in plan.experiment(name)])


def call(module, **arguments):
    """A job's arguments, stamped with the code of the study's `module` and of all that it imports."""
    return {**arguments, "stamp": code_digest(f"qrdeblur.study.{module}")}


def drawing(function, **arguments):
    """The arguments of scripts/draw.py, for a `function` such as "phase:phase_diagram"."""
    return call(f"plots.{function.split(':')[0]}", function=f"qrdeblur.study.plots.{function}", **arguments)


def figure_files(name):
    return [f"results/figures/{name}.{suffix}" for suffix in ("png", "pdf")]


def figure(name, caption, category, label):
    """A figure's files, with the PNG in the report."""
    png, pdf = figure_files(name)
    return [reported(png, caption, category, label), pdf]


def reported(file, caption, category, label):
    return report(file, caption=f"../report/{caption}.rst", category=category, labels={"Shows": label})


def phase_variants():
    """The paper's pair first, then GRID. FPSF_BLOCK is there for a claim, and gets no diagram."""
    chosen = [name for name in plan.with_own_methods(settings["variants"]) if name != "FPSF_BLOCK"]
    first = [name for name in ("U", "FPSF", "GRID") if name in chosen]
    return jobs.labels(tuple(dict.fromkeys(first + chosen)))


def full_variants():
    return plan.with_own_methods(settings["full"]["variants"])


def example_files(name, variants):
    batch = f"examples-{name}"
    return [jobs.image_file(batch, variant) for variant in variants] + jobs.outcome_files([batch], variants)


def example_arguments(name, titles):
    return drawing("gallery:examples", batch=plan.batches[f"examples-{name}"].contents, names=titles)


def table_cells(blur):
    return [list(cell) for cell in plan.batches["table"].cells if cell.blur == blur]


def uniform_panels():
    return [panel for panel in panels.values() if panel["noise"] == "uniform"]


def sensitivity_batches():
    return ["table", *plan.experiment("sensitivity")]


def cores_for_one_processor():
    """A picture's budget is wall-clock time, so `--cores 8` on two processors must not run eight at once."""
    return max(1, workflow.cores // (os.cpu_count() or 1))


@cache
def picture_shares():
    from qrdeblur.study.inputs.picture_folder import share_out

    return or_exit(share_out, Path(settings["pictures"]["folder"]))


def picture_records(wildcards):
    return expand("results/work/pictures/{share}.json", share=sorted(picture_shares()))
