rule draw_clean_codes:
    """The other figures inherit this rule."""
    input:
        inputs_of(figure_jobs.clean_codes),
    output:
        figure("clean_codes", "clean_codes", "3 The paper's figures", "Clean codes"),
    log:
        "results/logs/draw/clean_codes.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(figure_jobs.clean_codes),
    script:
        "../scripts/run_job.py"


use rule draw_clean_codes as draw_anatomy with:
    input:
        inputs_of(figure_jobs.anatomy),
    output:
        figure("anatomy", "anatomy", "3 The paper's figures", "Anatomy of a code"),
    log:
        "results/logs/draw/anatomy.log",
    params:
        call=call_of(figure_jobs.anatomy),


use rule draw_clean_codes as draw_flow_error with:
    input:
        inputs_of(figure_jobs.flow_error),
    output:
        figure("flow_error", "flow_error", "3 The paper's figures", "The flow's error"),
    log:
        "results/logs/draw/flow_error.log",
    params:
        call=call_of(figure_jobs.flow_error),


use rule draw_clean_codes as draw_thresholding with:
    input:
        inputs_of(figure_jobs.thresholding),
    output:
        figure("thresholding", "thresholding", "3 The paper's figures", "Thresholding"),
    log:
        "results/logs/draw/thresholding.log",
    params:
        call=call_of(figure_jobs.thresholding),


use rule draw_clean_codes as draw_examples with:
    input:
        inputs_of(figure_jobs.examples),
    output:
        figure("examples_{blur}_blur", "examples", "3 The paper's figures", "Examples: {blur} blur"),
    log:
        "results/logs/draw/examples_{blur}_blur.log",
    params:
        call=call_of(figure_jobs.examples),


use rule draw_clean_codes as draw_phase_diagram with:
    input:
        inputs_of(figure_jobs.phase_diagram),
    output:
        figure("phase_{panel}", "phase", "3 The paper's figures", "Phase diagrams: {panel}"),
    log:
        "results/logs/draw/phase_{panel}.log",
    params:
        call=call_of(figure_jobs.phase_diagram),


use rule draw_clean_codes as draw_uniform_noise with:
    input:
        inputs_of(figure_jobs.uniform_noise),
    output:
        figure(
            "uniform_noise_{variant}", "uniform_noise", "3 The paper's figures", "Uniform noise: {variant}"
        ),
    log:
        "results/logs/draw/uniform_noise_{variant}.log",
    params:
        call=call_of(figure_jobs.uniform_noise),


use rule draw_clean_codes as draw_lambda1 with:
    input:
        inputs_of(figure_jobs.lambda1),
    output:
        figure("lambda1_{blur}_blur", "lambda1", "3 The paper's figures", "λ1: {blur} blur"),
    log:
        "results/logs/draw/lambda1_{blur}_blur.log",
    params:
        call=call_of(figure_jobs.lambda1),


use rule draw_clean_codes as draw_table with:
    input:
        inputs_of(figure_jobs.table1),
    output:
        figure("table1", "table1", "2 Table I", "Table I"),
    log:
        "results/logs/draw/table1.log",
    params:
        call=call_of(figure_jobs.table1),


use rule draw_clean_codes as draw_frontier with:
    input:
        inputs_of(figure_jobs.frontier),
    output:
        figure("frontier", "frontier", "4 Beyond the paper", "Frontier"),
    log:
        "results/logs/draw/frontier.log",
    params:
        call=call_of(figure_jobs.frontier),


use rule draw_clean_codes as draw_kernels with:
    input:
        inputs_of(figure_jobs.kernels),
    output:
        figure("kernels", "kernels", "4 Beyond the paper", "Estimated kernels"),
    log:
        "results/logs/draw/kernels.log",
    params:
        call=call_of(figure_jobs.kernels),


use rule draw_clean_codes as draw_sensitivity with:
    input:
        inputs_of(figure_jobs.sensitivity),
    output:
        figure("sensitivity", "sensitivity", "2 Table I", "Sensitivity"),
    log:
        "results/logs/draw/sensitivity.log",
    params:
        call=call_of(figure_jobs.sensitivity),


use rule draw_clean_codes as draw_over_codes with:
    input:
        inputs_of(figure_jobs.over_codes),
    output:
        figure("full_{panel}", "over_codes", "5 Full study", "Over all codes: {panel}"),
    log:
        "results/logs/draw/full_{panel}.log",
    params:
        call=call_of(figure_jobs.over_codes),


use rule draw_clean_codes as draw_spread with:
    input:
        inputs_of(figure_jobs.spread),
    output:
        figure("full_spread", "spread", "5 Full study", "Spread between codes"),
    log:
        "results/logs/draw/full_spread.log",
    params:
        call=call_of(figure_jobs.spread),


use rule draw_clean_codes as draw_timing with:
    input:
        inputs_of(figure_jobs.timing),
    output:
        figure("timing", "timing", "4 Beyond the paper", "Processor time"),
    log:
        "results/logs/draw/timing.log",
    params:
        call=call_of(figure_jobs.timing),


use rule draw_clean_codes as draw_closest_table with:
    input:
        inputs_of(figure_jobs.closest_table),
    output:
        figure("table1_closest", "table1_closest", "2 Table I", "Table I, closest interpretation"),
    log:
        "results/logs/draw/table1_closest.log",
    params:
        call=call_of(figure_jobs.closest_table),


rule figures:
    input:
        figure_jobs.default_files(),


rule full_figures:
    input:
        figure_jobs.full_files(),
