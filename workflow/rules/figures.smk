# Each gallery's variants, and their titles.
THRESHOLDING_COLUMNS = {"U": "Unprocessed", "FPSF_BLOCK": "Per block", "FPSF": "Per pixel"}
EXAMPLE_COLUMNS = {"U": "Unprocessed", "FPSF": "Cleaned by FPSF", "GRID": "GRID (not in the paper)"}
UNIFORM_PANELS = [asdict(panel) for panel in plan.config.panels if panel.noise == "uniform"]


rule draw_clean_codes:
    """Draw the catalogue's codes."""
    input:
        codes=expand("results/codes/code{code}.png", code=plan.codes),
        recipe=recipe("draw_clean_codes"),
    output:
        figure("clean_codes", "clean_codes", "3 The paper's figures", "Clean codes"),
    log:
        "results/logs/draw/clean_codes.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        levels={number: code.level for number, code in plan.codes.items()},
    script:
        f"{SCRIPTS}/draw_clean_codes.py"


rule draw_anatomy:
    """Draw the parts of a code, and the corner C1."""
    input:
        code=f"results/codes/code{min(plan.codes)}.png",
        recipe=recipe("draw_anatomy"),
    output:
        figure("anatomy", "anatomy", "3 The paper's figures", "Anatomy of a code"),
    log:
        "results/logs/draw/anatomy.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/draw_anatomy.py"


rule draw_flow_error:
    """Plot the error on C1 as the denoising proceeds."""
    input:
        errors="results/work/flow_errors.json",
        recipe=recipe("draw_flow_error"),
    output:
        figure("flow_error", "flow_error", "3 The paper's figures", "The flow's error"),
    log:
        "results/logs/draw/flow_error.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        labels=[str(cell) for cell in plan.batches["examples-gaussian_blur"].trials.cells],
    script:
        f"{SCRIPTS}/draw_flow_error.py"


rule draw_thresholding:
    """Show a code thresholded by block and by pixel."""
    input:
        images=[shown_images("examples-thresholding", variant) for variant in THRESHOLDING_COLUMNS],
        outcomes=expand("results/outcomes/examples-thresholding/{variant}.json", variant=THRESHOLDING_COLUMNS),
        recipe=recipe("draw_thresholding", script="draw_examples"),
    output:
        figure("thresholding", "thresholding", "3 The paper's figures", "Thresholding"),
    log:
        "results/logs/draw/thresholding.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        trials=plan.batches["examples-thresholding"].trials.as_record(),
        names=list(THRESHOLDING_COLUMNS.values()),
    script:
        f"{SCRIPTS}/draw_examples.py"


rule draw_examples:
    """Show degraded and cleaned codes, and whether ZBar read each."""
    input:
        images=lambda w: [shown_images(f"examples-{w.blur}_blur", variant) for variant in EXAMPLE_COLUMNS],
        outcomes=expand("results/outcomes/examples-{{blur}}_blur/{variant}.json", variant=EXAMPLE_COLUMNS),
        recipe=recipe("draw_examples"),
    output:
        figure("examples_{blur}_blur", "examples", "3 The paper's figures", "Examples: {blur} blur"),
    log:
        "results/logs/draw/examples_{blur}_blur.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        trials=lambda w: plan.batches[f"examples-{w.blur}_blur"].trials.as_record(),
        names=list(EXAMPLE_COLUMNS.values()),
    script:
        f"{SCRIPTS}/draw_examples.py"


rule draw_phase_diagram:
    """Map how often each variant read each cell of a panel."""
    input:
        table="results/tables/readability.csv",
        recipe=recipe("draw_phase_diagram"),
    output:
        figure("phase_{panel}", "phase", "3 The paper's figures", "Phase diagrams: {panel}"),
    log:
        "results/logs/draw/phase_{panel}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        panel=panel_settings,
        labels=plan.labels(plan.mapped_variants()),
        lambda1=plan.config.deblur.lambda1,
    script:
        f"{SCRIPTS}/draw_phase_diagram.py"


rule draw_uniform_noise:
    """Map one variant's reads under uniform noise."""
    input:
        table="results/tables/readability.csv",
        recipe=recipe("draw_uniform_noise"),
    output:
        figure(
            "uniform_noise_{variant}", "uniform_noise", "3 The paper's figures", "Uniform noise: {variant}"
        ),
    log:
        "results/logs/draw/uniform_noise_{variant}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        panels=UNIFORM_PANELS,
        variant=lambda w: w.variant,
        label=lambda w: plan.variants[w.variant].label,
    script:
        f"{SCRIPTS}/draw_uniform_noise.py"


rule draw_lambda1:
    """Plot FPSF's reads of Table I's cells against lambda1."""
    input:
        table="results/tables/readability.csv",
        recipe=recipe("draw_lambda1"),
    output:
        figure("lambda1_{blur}_blur", "lambda1", "3 The paper's figures", "λ1: {blur} blur"),
    log:
        "results/logs/draw/lambda1_{blur}_blur.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        cells=lambda w: table_cells(w.blur),
        blur=lambda w: w.blur,
    script:
        f"{SCRIPTS}/draw_lambda1.py"


rule draw_table:
    """Draw our Table I beside the paper's."""
    input:
        table="results/tables/table1.csv",
        recipe=recipe("draw_table"),
    output:
        figure("table1", "table1", "2 Table I", "Table I"),
    log:
        "results/logs/draw/table1.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/draw_table.py"


rule draw_frontier:
    """Plot the width of blur that each variant bears."""
    input:
        limits="results/tables/frontier_limits.csv",
        recipe=recipe("draw_frontier"),
    output:
        figure("frontier", "frontier", "4 Beyond the paper", "Frontier"),
    log:
        "results/logs/draw/frontier.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        labels=plan.labels(plan.with_own_methods(plan.config.frontier.variants)),
    script:
        f"{SCRIPTS}/draw_frontier.py"


rule draw_kernels:
    """Show the true kernels beside their estimates."""
    input:
        estimates="results/work/kernels/estimates.npz",
        recipe=recipe("draw_kernels"),
    output:
        figure("kernels", "kernels", "4 Beyond the paper", "Estimated kernels"),
    log:
        "results/logs/draw/kernels.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        pitch=plan.config.pixels_per_module,
    script:
        f"{SCRIPTS}/draw_kernels.py"


rule draw_timing:
    """Plot each variant's processor time."""
    input:
        table="results/tables/timing.csv",
        recipe=recipe("draw_timing"),
    output:
        figure("timing", "timing", "4 Beyond the paper", "Processor time"),
    log:
        "results/logs/draw/timing.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        labels=plan.labels(plan.timed_variants()),
    script:
        f"{SCRIPTS}/draw_timing.py"


rule figures:
    """The figures of the default target."""
    input:
        figure_files("clean_codes", "anatomy", "flow_error", "thresholding"),
        figure_files("table1", "frontier", "kernels", "timing"),
        [figure_files(f"examples_{blur}_blur") for blur in PAPER_BLURS],
        [figure_files(f"phase_{panel}") for panel in plan.panels],
        [figure_files(f"lambda1_{blur}_blur") for blur in PAPER_BLURS if table_cells(blur)],
        [
            figure_files(f"uniform_noise_{name}")
            for name in ("D", "UPSF")
            if UNIFORM_PANELS and name in plan.config.variants
        ],
