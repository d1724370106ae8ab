rule simulate_scenes:
    """One family of stills or clips."""
    input:
        inputs_of(scene_jobs.draw),
    output:
        "results/scenes/{family}/pictures.npz",
        "results/scenes/{family}/truth.json",
    log:
        "results/logs/simulate_scenes/{family}.log",
    conda:
        ENVIRONMENT
    params:
        call=call_of(scene_jobs.draw),
    script:
        "../scripts/run_job.py"


rule scan:
    """One reader on one family."""
    input:
        inputs_of(scene_jobs.scan),
    output:
        "results/scenes/{family}/readers/{reader}.npz",
    log:
        "results/logs/scan/{family}/{reader}.log",
    cache: True
    conda:
        ENVIRONMENT
    threads: cores_for_one_processor
    params:
        call=call_of(scene_jobs.scan),
    script:
        "../scripts/run_job.py"


use rule scan as scan_demanding with:
    wildcard_constraints:
        reader=reader_demands.names,
    threads: reader_demands.of("threads")
    resources:
        mem_mb=reader_demands.of("mem_mb"),
        gpu=reader_demands.of("gpus"),
        runtime=reader_demands.of("runtime"),


ruleorder: scan_demanding > scan


rule tabulate_scenes:
    input:
        inputs_of(scene_jobs.table),
    output:
        reported("results/tables/scenes.csv", "scenes", "7 Readers", "Scenes as CSV"),
    log:
        "results/logs/tabulate_scenes.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(scene_jobs.table),
    script:
        "../scripts/run_job.py"


use rule draw_clean_codes as draw_scenes with:
    input:
        inputs_of(figure_jobs.scenes),
    output:
        figure("scenes", "scenes", "7 Readers", "Scenes: reads and time"),
    log:
        "results/logs/draw/scenes.log",
    params:
        call=call_of(figure_jobs.scenes),


use rule draw_clean_codes as draw_scene_gallery with:
    input:
        inputs_of(figure_jobs.scene_gallery),
    output:
        figure("scene_gallery", "scene_gallery", "7 Readers", "Scenes: gallery"),
    log:
        "results/logs/draw/scene_gallery.log",
    params:
        call=call_of(figure_jobs.scene_gallery),


rule scan_files:
    """One reader on one share of the user's pictures."""
    input:
        inputs_of(scene_jobs.scan_files),
    output:
        "results/scores/{share}/{reader}.npz",
    log:
        "results/logs/scan_files/{share}/{reader}.log",
    cache: True
    conda:
        ENVIRONMENT
    threads: cores_for_one_processor
    params:
        call=call_of(scene_jobs.scan_files),
    script:
        "../scripts/run_job.py"


use rule scan_files as scan_files_demanding with:
    wildcard_constraints:
        reader=reader_demands.names,
    threads: reader_demands.of("threads")
    resources:
        mem_mb=reader_demands.of("mem_mb"),
        gpu=reader_demands.of("gpus"),
        runtime=reader_demands.of("runtime"),


ruleorder: scan_files_demanding > scan_files


rule tabulate_scores:
    input:
        inputs_of(scene_jobs.score_table),
    output:
        reported("results/tables/scores.csv", "scores", "7 Readers", "Your pictures as CSV"),
        "results/tables/scores_by_picture.csv",
    log:
        "results/logs/tabulate_scores.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(scene_jobs.score_table),
    script:
        "../scripts/run_job.py"


use rule draw_clean_codes as draw_scores with:
    input:
        inputs_of(figure_jobs.scores),
    output:
        figure("scores", "scores", "7 Readers", "Your pictures: reads and time"),
    log:
        "results/logs/draw/scores.log",
    params:
        call=call_of(figure_jobs.scores),
