rule draw_clean_codes:
    """The other figures inherit this rule."""
    input:
        jobs.code_files(),
    output:
        figure("clean_codes", "clean_codes", "3 The paper's figures", "Clean codes"),
    log:
        "results/logs/draw/clean_codes.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=drawing("gallery:clean_codes", levels=levels),
    script:
        "../scripts/draw.py"


use rule draw_clean_codes as draw_anatomy with:
    input:
        jobs.code_files()[0],
    output:
        figure("anatomy", "anatomy", "3 The paper's figures", "Anatomy of a code"),
    log:
        "results/logs/draw/anatomy.log",
    params:
        job=drawing("gallery:anatomy"),


use rule draw_clean_codes as draw_flow_error with:
    input:
        "results/work/flow_errors.json",
    output:
        figure("flow_error", "flow_error", "3 The paper's figures", "The flow's error"),
    log:
        "results/logs/draw/flow_error.log",
    params:
        job=drawing(
            "curves:flow_error", labels=[str(cell) for cell in plan.batches["examples-gaussian_blur"].cells]
        ),


use rule draw_clean_codes as draw_thresholding with:
    input:
        example_files("thresholding", ("U", "FPSF_BLOCK", "FPSF")),
    output:
        figure("thresholding", "thresholding", "3 The paper's figures", "Thresholding"),
    log:
        "results/logs/draw/thresholding.log",
    params:
        job=example_arguments("thresholding", ["Unprocessed", "Per block", "Per pixel"]),


use rule draw_clean_codes as draw_examples with:
    input:
        lambda wildcards: example_files(f"{wildcards.blur}_blur", ("U", "FPSF", "GRID")),
    output:
        figure("examples_{blur}_blur", "examples", "3 The paper's figures", "Examples: {blur} blur"),
    log:
        "results/logs/draw/examples_{blur}_blur.log",
    params:
        job=lambda wildcards: example_arguments(
            f"{wildcards.blur}_blur", ["Unprocessed", "Cleaned by FPSF", "GRID (not in the paper)"]
        ),


use rule draw_clean_codes as draw_phase_diagram with:
    input:
        "results/tables/readability.csv",
    output:
        figure("phase_{panel}", "phase", "3 The paper's figures", "Phase diagrams: {panel}"),
    log:
        "results/logs/draw/phase_{panel}.log",
    params:
        job=lambda wildcards: drawing(
            "phase:phase_diagram",
            panel=panels[wildcards.panel],
            labels=phase_variants(),
            lambda1=settings["deblur"]["lambda1"],
        ),


use rule draw_clean_codes as draw_uniform_noise with:
    input:
        "results/tables/readability.csv",
    output:
        figure(
            "uniform_noise_{variant}", "uniform_noise", "3 The paper's figures", "Uniform noise: {variant}"
        ),
    log:
        "results/logs/draw/uniform_noise_{variant}.log",
    params:
        job=lambda wildcards: drawing(
            "phase:uniform_noise_diagrams",
            panels=uniform_panels(),
            variant=wildcards.variant,
            label=plan.variants[wildcards.variant].label,
        ),


use rule draw_clean_codes as draw_lambda1 with:
    input:
        "results/tables/readability.csv",
    output:
        figure("lambda1_{blur}_blur", "lambda1", "3 The paper's figures", "λ1: {blur} blur"),
    log:
        "results/logs/draw/lambda1_{blur}_blur.log",
    params:
        job=lambda wildcards: drawing(
            "curves:lambda1_curves", cells=table_cells(wildcards.blur), blur=wildcards.blur
        ),


use rule draw_clean_codes as draw_table with:
    input:
        "results/tables/table1.csv",
    output:
        figure("table1", "table1", "2 Table I", "Table I"),
    log:
        "results/logs/draw/table1.log",
    params:
        job=drawing("table:comparison"),


use rule draw_clean_codes as draw_frontier with:
    input:
        "results/tables/frontier_limits.csv",
    output:
        figure("frontier", "frontier", "4 Beyond the paper", "Frontier"),
    log:
        "results/logs/draw/frontier.log",
    params:
        job=drawing(
            "curves:frontier", labels=jobs.labels(plan.with_own_methods(settings["frontier"]["variants"]))
        ),


use rule draw_clean_codes as draw_kernels with:
    input:
        "results/work/kernels/estimates.npz",
    output:
        figure("kernels", "kernels", "4 Beyond the paper", "Estimated kernels"),
    log:
        "results/logs/draw/kernels.log",
    params:
        job=drawing("gallery:kernels", pitch=jobs.pitch),


use rule draw_clean_codes as draw_sensitivity with:
    input:
        "results/tables/sensitivity.csv",
    output:
        figure("sensitivity", "sensitivity", "2 Table I", "Sensitivity"),
    log:
        "results/logs/draw/sensitivity.log",
    params:
        job=drawing("curves:sensitivity"),


use rule draw_clean_codes as draw_over_codes with:
    input:
        "results/tables/readability_full.csv",
    output:
        figure("full_{panel}", "over_codes", "5 Full study", "Over all codes: {panel}"),
    log:
        "results/logs/draw/full_{panel}.log",
    params:
        job=lambda wildcards: drawing(
            "phase:diagrams_over_codes",
            panel=panels[wildcards.panel],
            labels=jobs.labels(full_variants()),
            lambda1=settings["deblur"]["lambda1"],
        ),


use rule draw_clean_codes as draw_spread with:
    input:
        "results/tables/readability_full.csv",
    output:
        figure("full_spread", "spread", "5 Full study", "Spread between codes"),
    log:
        "results/logs/draw/full_spread.log",
    params:
        job=drawing("phase:spread_between_codes", labels=jobs.labels(full_variants()), levels=levels),


rule figures:
    input:
        [
            figure_files(name)
            for name in (
                "clean_codes",
                "anatomy",
                "flow_error",
                "thresholding",
                "table1",
                "frontier",
                "kernels",
            )
        ],
        [figure_files(f"examples_{blur}_blur") for blur in ("gaussian", "motion")],
        [figure_files(f"phase_{panel}") for panel in panels],
        [figure_files(f"lambda1_{blur}_blur") for blur in ("gaussian", "motion") if table_cells(blur)],
        [
            figure_files(f"uniform_noise_{name}")
            for name in ("D", "UPSF")
            if name in settings["variants"] and uniform_panels()
        ],


rule full_figures:
    input:
        [figure_files(f"full_{name}") for name in (*panels, "spread")],
