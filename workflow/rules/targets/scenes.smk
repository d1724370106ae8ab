GALLERY_READER = "qrdeblur" if "qrdeblur" in plan.readers else next(iter(plan.readers))


rule simulate_scenes:
    """Draw one family of stills or clips."""
    input:
        recipe=recipe("simulate_scenes"),
    output:
        "results/scenes/{family}/pictures.npz",
        "results/scenes/{family}/truth.json",
    log:
        "results/logs/simulate_scenes/{family}.log",
    conda:
        ENVIRONMENT
    params:
        family=lambda w: w.family,
        number=lambda w: scene_families()[w.family],
        seed=plan.config.seed,
    script:
        f"{SCRIPTS}/simulate_scenes.py"


rule scan:
    """Run one reader over one family of scenes."""
    input:
        pictures="results/scenes/{family}/pictures.npz",
        recipe=recipe(
            "scan",
            functions=lambda w: [plan.readers[w.reader].function],
            weights=lambda w: plan.readers[w.reader].weights,
            after=lambda w: [("simulate_scenes", {"family": w.family})],
        ),
    output:
        "results/scenes/{family}/readers/{reader}.npz",
    log:
        "results/logs/scan/{family}/{reader}.log",
    cache: True
    conda:
        ENVIRONMENT
    threads: cores_for_one_processor
    params:
        reader=lambda w: plan.readers[w.reader].function,
        whole=lambda w: plan.readers[w.reader].whole,
        setup=lambda w: plan.readers[w.reader].setup,
        settings=lambda w: plan.readers[w.reader].keywords(plan.config.scenes.budget),
    script:
        f"{SCRIPTS}/scan.py"


use rule scan as scan_demanding with:
    """Run a reader that names its resources over one family of scenes."""
    wildcard_constraints:
        reader=demanding(plan.readers),
    threads: lambda w: plan.readers[w.reader].resources.threads
    resources:
        mem_mb=lambda w: plan.readers[w.reader].resources.mem_mb,
        gpu=lambda w: plan.readers[w.reader].resources.gpus,
        runtime=lambda w: plan.readers[w.reader].resources.runtime,


ruleorder: scan_demanding > scan


rule tabulate_scenes:
    """Score each reader on each family."""
    input:
        truths=lambda w: expand("results/scenes/{family}/truth.json", family=scene_families()),
        scans=lambda w: expand(
            "results/scenes/{family}/readers/{reader}.npz", family=scene_families(), reader=plan.readers
        ),
        recipe=recipe("tabulate_scenes"),
    output:
        reported("results/tables/scenes.csv", "scenes", "7 Readers", "Scenes as CSV"),
    log:
        "results/logs/tabulate_scenes.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        readers=list(plan.readers),
    script:
        f"{SCRIPTS}/tabulate_scenes.py"


rule draw_scenes:
    """Plot each reader's reads of the scenes against its processor time."""
    input:
        table="results/tables/scenes.csv",
        recipe=recipe("draw_scenes"),
    output:
        figure("scenes", "scenes", "7 Readers", "Scenes: reads and time"),
    log:
        "results/logs/draw/scenes.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/draw_scenes.py"


rule draw_scene_gallery:
    """Show a scene of each family, and a failure wherever there was one."""
    input:
        pictures=lambda w: expand("results/scenes/{family}/pictures.npz", family=scene_families()),
        truths=lambda w: expand("results/scenes/{family}/truth.json", family=scene_families()),
        scans=lambda w: expand(
            "results/scenes/{family}/readers/{reader}.npz", family=scene_families(), reader=GALLERY_READER
        ),
        recipe=recipe("draw_scene_gallery"),
    output:
        figure("scene_gallery", "scene_gallery", "7 Readers", "Scenes: gallery"),
    log:
        "results/logs/draw/scene_gallery.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        reader=GALLERY_READER,
    script:
        f"{SCRIPTS}/draw_scene_gallery.py"


rule scan_files:
    """Run one reader over one share of the user's pictures."""
    input:
        recipe=recipe(
            "scan_files",
            functions=lambda w: [plan.readers[w.reader].function],
            weights=lambda w: (
                hint_files() if plan.readers[w.reader].whole else plan.readers[w.reader].weights
            ),
        ),
    output:
        "results/scores/{share}/{reader}.npz",
    log:
        "results/logs/scan_files/{share}/{reader}.log",
    cache: True
    conda:
        ENVIRONMENT
    threads: cores_for_one_processor
    params:
        folder=lambda w: plan.config.pictures.folder,
        files=lambda w: [picture.file for picture in scored_shares()[w.share]],
        reader=lambda w: plan.readers[w.reader].function,
        whole=lambda w: plan.readers[w.reader].whole,
        setup=lambda w: plan.readers[w.reader].setup,
        settings=lambda w: plan.readers[w.reader].keywords(plan.config.pictures.budget, **pictures_hint()),
    script:
        f"{SCRIPTS}/scan_files.py"


use rule scan_files as scan_files_demanding with:
    """Run a reader that names its resources over one share of the user's pictures."""
    wildcard_constraints:
        reader=demanding(plan.readers),
    threads: lambda w: plan.readers[w.reader].resources.threads
    resources:
        mem_mb=lambda w: plan.readers[w.reader].resources.mem_mb,
        gpu=lambda w: plan.readers[w.reader].resources.gpus,
        runtime=lambda w: plan.readers[w.reader].resources.runtime,


ruleorder: scan_files_demanding > scan_files


rule tabulate_scores:
    """Score each reader against the payloads that the user's table gives."""
    input:
        scans=lambda w: expand(
            "results/scores/{share}/{reader}.npz", share=scored_shares(), reader=plan.readers
        ),
        recipe=recipe(
            "tabulate_scores",
            text=lambda w: [{file.name: held for file, held in share} for share in scored_shares().values()],
        ),
    output:
        reported("results/tables/scores.csv", "scores", "7 Readers", "Your pictures as CSV"),
        "results/tables/scores_by_picture.csv",
    log:
        "results/logs/tabulate_scores.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        readers=list(plan.readers),
    script:
        f"{SCRIPTS}/tabulate_scores.py"


rule draw_scores:
    """Plot each reader's reads of the user's pictures against its processor time."""
    input:
        table="results/tables/scores.csv",
        recipe=recipe("draw_scores", script="draw_scenes"),
    output:
        figure("scores", "scores", "7 Readers", "Your pictures: reads and time"),
    log:
        "results/logs/draw/scores.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/draw_scenes.py"


rule scenes:
    """Every reader on simulated stills and clips."""
    input:
        rules.draw_scenes.output,
        rules.draw_scene_gallery.output,
        provenance("scenes", rules.tabulate_scenes.output),


rule score:
    """Every reader on the pictures whose payloads the config's table gives."""
    input:
        rules.draw_scores.output,
        provenance("score", rules.tabulate_scores.output),
