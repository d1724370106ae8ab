# The study of "A Regularization Approach to Blind Deblurring and Denoising of QR Barcodes". See README.md.
from qrdeblur.study.inputs.parsing import well_formed
from qrdeblur.study.workflow import or_exit


configfile: or_exit(well_formed, "config.yaml")


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/codes.smk"
include: "workflow/rules/degrade.smk"
include: "workflow/rules/restore.smk"
include: "workflow/rules/read.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/pictures.smk"
include: "workflow/rules/scenes.smk"


rule all:
    """The paper's figures and table, our additions, and the verdict on each claim."""
    default_target: True
    input:
        rules.tables.input,
        rules.figures.input,
        rules.summarise.output,


rule table:
    """Table I alone."""
    input:
        rules.tabulate.output,
        rules.draw_table.output,


rule full:
    """Every cell on every code, at every realisation."""
    input:
        rules.all.input,
        rules.full_figures.input,
        "results/provenance_full.json",


rule sensitivity:
    """Table I under each interpretation of the paper's open points, and the claims under the closest."""
    input:
        figure_jobs.sensitivity_files(),
        "results/provenance_sensitivity.json",


rule pictures:
    """Read the pictures in the folder that the config names."""
    input:
        rules.tabulate_pictures.output,
        rules.draw_contact_sheet.output,
        "results/provenance_pictures.json",


rule scenes:
    """Every reader on simulated stills and clips."""
    input:
        rules.draw_scenes.output,
        rules.draw_scene_gallery.output,
        "results/provenance_scenes.json",


rule score:
    """Every reader on the pictures whose payloads the config's table gives."""
    input:
        rules.draw_scores.output,
        "results/provenance_score.json",
