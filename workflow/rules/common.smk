from pathlib import Path

from qrdeblur.study.inputs.parsing import parse_config
from qrdeblur.study.planning.digest import fingerprint
from qrdeblur.study.planning.figure_jobs import FigureJobs, figure_files
from qrdeblur.study.planning.image_jobs import ImageJobs
from qrdeblur.study.planning.plan import Plan
from qrdeblur.study.planning.reruns import Reruns
from qrdeblur.study.planning.scheduling import Demands, lighten_scheduler
from qrdeblur.study.planning.software import usable_processors, zbar_version
from qrdeblur.study.planning.table_jobs import TableJobs
from qrdeblur.study.warm_start import start_jobs_warm
from qrdeblur.study.workflow import or_exit

RULES = Path(str(workflow.current_basedir))
# A study may have an environment of its own, with the libraries that its methods need.
OWN_ENVIRONMENT = Path("envs/conda.yaml").resolve()
ENVIRONMENT = str(OWN_ENVIRONMENT if OWN_ENVIRONMENT.exists() else RULES.parents[1] / "envs/conda.yaml")

plan = or_exit(Plan, or_exit(parse_config, config, workflow.config_settings.config))
if workflow.deployment_settings.deployment_method:
    # The jobs get ZBar from their environment, so this machine needs none.
    image_jobs = ImageJobs(plan, zbar="", software=fingerprint(Path(ENVIRONMENT).read_bytes()))
else:
    image_jobs = ImageJobs(plan, zbar=or_exit(zbar_version))
table_jobs = or_exit(TableJobs, image_jobs)
figure_jobs = FigureJobs(table_jobs)
scene_jobs = table_jobs.scenes
method_demands = Demands(plan.variants, "variant")
reader_demands = Demands(scene_jobs.readers, "reader")
reruns = Reruns(workflow, RULES.parent / "scripts/run_job.py")


wildcard_constraints:
    batch=r"[\w-]+",
    variant=r"\w+",
    panel="|".join(plan.panels),
    code=r"\d+",
    reader=r"[\w-]+",
    family=r"\w+",


onstart:
    lighten_scheduler(workflow)
    start_jobs_warm()


def inputs_of(job, **options):
    """A rule's input. `job` is a method that makes a Job from the rule's wildcards."""
    return lambda wildcards: reruns.inputs(or_exit(job, **wildcards), **options)


def call_of(job):
    """A rule's parameter `call`, which tells scripts/run_job.py what to do."""
    return lambda wildcards: job(**wildcards).call()


def figure(name, caption, category, label):
    """A figure's files, with the PNG in the report."""
    png, pdf = figure_files(name)
    return [reported(png, caption, category, label), pdf]


def reported(file, caption, category, label):
    return report(file, caption=f"../report/{caption}.rst", category=category, labels={"Shows": label})


def cores_for_one_processor(wildcards):
    """A picture's budget is wall-clock time, so `--cores 8` on two processors must not run eight at once."""
    return -(-workflow.cores // usable_processors())
