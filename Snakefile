# The study of "A Regularization Approach to Blind Deblurring and Denoising of QR Barcodes". See README.md.
from qrdeblur.study.inputs.layers import config_file
from qrdeblur.study.running import or_exit


configfile: or_exit(config_file, workflow.basedir)


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/codes.smk"
include: "workflow/rules/degrade.smk"
include: "workflow/rules/restore.smk"
include: "workflow/rules/read.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/summary.smk"


rule all:
    """The paper's figures and table, our additions, and the verdict on each claim."""
    default_target: True
    input:
        rules.tables.input,
        rules.figures.input,
        rules.summarise.output,


# Each further target has a file of its own, with the rules for its tables and figures.
for target_rules in sorted(path.name for path in TEMPLATE.glob("workflow/rules/targets/*.smk")):

    include: f"workflow/rules/targets/{target_rules}"


include: "workflow/rules/provenance.smk"


recipe.bind(rules)
