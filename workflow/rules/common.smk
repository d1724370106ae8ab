from dataclasses import asdict
from functools import cache
from pathlib import Path

from qrdeblur.study.inputs.catalogue import PAPER_VARIANTS
from qrdeblur.study.inputs.cells import PAPER_BLURS
from qrdeblur.study.inputs.layers import study_config, with_defaults
from qrdeblur.study.inputs.picture_folder import checked_list, share_expected, share_out
from qrdeblur.study.inputs.settings import OwnDegradation
from qrdeblur.study.planning.experiments import CLAIM_EXPERIMENTS, CLAIM_VARIANTS
from qrdeblur.study.planning.plan import Plan
from qrdeblur.study.planning.readers import chosen_families
from qrdeblur.study.planning.recipes import Recipes
from qrdeblur.study.planning.software import software_versions, usable_processors
from qrdeblur.study.template import TEMPLATE

# These paths are absolute, so that a rule which inherits one of ours still finds them.
SCRIPTS = TEMPLATE / "workflow/scripts"
CAPTIONS = TEMPLATE / "workflow/report"
# A study may have an environment of its own, with the libraries that its methods need.
OWN_ENVIRONMENT = Path("envs/conda.yaml").resolve()
ENVIRONMENT = str(OWN_ENVIRONMENT if OWN_ENVIRONMENT.exists() else TEMPLATE / "envs/conda.yaml")

config = with_defaults(config, workflow.basedir)
# plan.config is the checked config. plan.batches are the sets of images that go through the rules together.
plan = or_exit(Plan, or_exit(study_config, config, workflow.basedir, workflow.config_settings.config))
# recipe("rule") gives inputs that make a job run when its params, code or libraries have changed.
recipe = or_exit(
    Recipes,
    workflow,
    SCRIPTS,
    Path(ENVIRONMENT) if workflow.deployment_settings.deployment_method else None,
)
# A wildcard's constraint to the batches whose images are deleted once used.
TRANSIENT = "|".join(name for name, batch in plan.batches.items() if batch.transient) or "(?!)"
RECORDED_TABLES = {}


wildcard_constraints:
    batch=r"[\w-]+",
    variant=r"\w+",
    panel="|".join(plan.panels),
    code=r"\d+",
    reader=r"[\w-]+",
    family=r"\w+",


def code_files(batch):
    return expand("results/codes/code{code}.png", code=plan.batches[batch].trials.codes)


def batch_images(batch, source):
    """`source` is "degraded" or "denoised". Batches that would make the same images share them."""
    return f"results/work/{plan.owner(batch, source)}/{source}.npz"


def shown_images(batch, variant):
    """What a variant shows to its decoder. U and ZXING restore nothing."""
    if plan.variants[variant].function:
        return f"results/work/{batch}/restored/{variant}.npz"
    return batch_images(batch, plan.variants[variant].source)


def maker_of(batch, source):
    return {"degraded": "degrade", "denoised": "denoise"}[source], {"batch": plan.owner(batch, source)}


def maker_of_shown(batch, variant):
    if plan.variants[variant].function:
        return "restore", {"batch": batch, "variant": variant}
    return maker_of(batch, plan.variants[variant].source)


def outcome_files(*experiments, only=None):
    """Each variant's outcomes on each batch of some experiments, or `only` those variants'."""
    return [
        f"results/outcomes/{batch}/{variant}.json"
        for experiment in experiments
        for batch in plan.experiment(experiment)
        for variant in plan.batches[batch].variants
        if not only or variant in only
    ]


def rival_outcomes(*experiments):
    """Table I and the frontier are the default target's own batches, so it and `rivals` share their work."""
    batches = [batch for experiment in experiments for batch in plan.experiment(experiment)]
    return expand("results/outcomes/{batch}/{variant}.json", batch=batches, variant=plan.rivals())


def own_degradations(batch):
    """The user's blurs and noises that a batch uses."""
    cells = plan.batches[batch].trials.cells
    used = {"blurs": {cell.blur for cell in cells}, "noises": {cell.noise for cell in cells}}
    return {
        f"own_{key}": {
            own.name: OwnDegradation(own.reference, own.settings)
            for own in getattr(plan.config, key)
            if own.name in names
        }
        for key, names in used.items()
    }


def camera_of(batch):
    """The config's `seed`, `degradation`, `blurs` and `noises`, and the batch's condition."""
    own = plan.batches[batch]
    degradation = asdict(own.config.degradation) | {"condition": own.condition}
    return {"seed": plan.config.seed, **degradation, **own_degradations(batch)}


def camera_functions(batch):
    return [own.reference for entries in own_degradations(batch).values() for own in entries.values()]


def variant_functions(batch, variant):
    """An oracle calls the camera too."""
    entry = plan.variants[variant]
    return [entry.function] + (camera_functions(batch) if entry.oracle else []) if entry.function else []


def variant_settings(batch, variant):
    """A method's `settings`, or what a built-in variant takes of the config's `deblur`, `threshold` or `smoothing`."""
    return plan.variants[variant].settings(plan.batches[batch].config)


def lambda1_sweep(batch, variant):
    return plan.batches[batch].sweep if variant == "FPSF" else ()


def lambda1_values(batch, variant):
    fixed = variant_settings(batch, variant)["lambda1"] if variant.startswith("FPSF") else None
    return list(lambda1_sweep(batch, variant)) or [fixed]


def told_to_oracle(batch, variant):
    if wanted := plan.variants[variant].oracle:
        return {
            "wanted": wanted,
            "trials": plan.batches[batch].trials.as_record(),
            "camera": camera_of(batch),
        }


def table_layout(batch):
    own = plan.batches[batch].config
    return {"noise": own.table.noise, "lambda1": own.deblur.lambda1, "sweep": sorted(own.table.lambda1)}


def table_cells(blur):
    return [cell for cell in plan.batches["table"].trials.cells if cell.blur == blur]


def panel_settings(wildcards):
    return next(asdict(panel) for panel in plan.config.panels if panel.name == wildcards.panel)


def provenance(target, *tables):
    """The record of what made a target's `tables`, which are the outputs of some rules."""
    RECORDED_TABLES[target] = [file for files in tables for file in files]
    return f"results/provenance_{target}.json"


def what_made_the_tables(wildcards):
    return {"config": asdict(plan.config), "catalogue": plan.codes, "software": software_versions()}


# These four are found only for the targets that need them.
@cache
def scene_families():
    return or_exit(chosen_families, plan.config.scenes)


@cache
def picture_shares():
    return dict(sorted(or_exit(share_out, Path(plan.config.pictures.folder)).items()))


@cache
def scored_shares():
    return or_exit(share_expected, plan.config.pictures.payloads, plan.config.pictures.folder)


@cache
def hint_files():
    return or_exit(checked_list, plan.config.pictures.expect_list)


def pictures_hint():
    return {"expect": list(plan.config.pictures.expect), "expect_list": plan.config.pictures.expect_list}


def demanding(entries):
    """A wildcard's constraint to the methods or readers that name their resources. With none, it matches nothing."""
    return "|".join(name for name, entry in entries.items() if entry.resources) or "(?!)"


def cores_for_one_processor(wildcards):
    """A picture's budget is wall-clock time, so `--cores 8` on two processors must not run eight at once."""
    return -(-workflow.cores // usable_processors())


def figure_files(*names):
    return [f"results/figures/{name}.{suffix}" for name in names for suffix in ("png", "pdf")]


def figure(name, caption, category, label):
    """results/figures/NAME.png, which is in the report, and results/figures/NAME.pdf."""
    png, pdf = figure_files(name)
    return [reported(png, caption, category, label), pdf]


def reported(file, caption, category, label):
    return report(file, caption=str(CAPTIONS / f"{caption}.rst"), category=category, labels={"Shows": label})
