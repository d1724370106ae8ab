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


rule all:
    """The paper's figures and table, our additions, and the verdict on each claim."""
    default_target: True
    input:
        rules.tables.input,
        rules.figures.input,
        rules.summarise.output,


rule full:
    """Every cell on every code, at every realisation."""
    input:
        rules.all.input,
        rules.full_figures.input,
        "results/provenance_full.json",


rule sensitivity:
    """Table I under each interpretation of the points that the paper leaves open."""
    input:
        rules.draw_sensitivity.output,
        "results/provenance_sensitivity.json",


rule pictures:
    """Read the pictures in the folder that the config names."""
    input:
        rules.tabulate_pictures.output,
        rules.draw_contact_sheet.output,
        "results/provenance_pictures.json",
