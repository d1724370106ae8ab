rule read_pictures:
    """Read one share of the user's pictures."""
    input:
        recipe=recipe("read_pictures", weights=lambda w: hint_files()),
    output:
        "results/outcomes/pictures/{share}.json",
    log:
        "results/logs/read_pictures/{share}.log",
    conda:
        ENVIRONMENT
    threads: cores_for_one_processor
    params:
        folder=lambda w: plan.config.pictures.folder,
        files=lambda w: picture_shares()[w.share],
        budget=plan.config.pictures.budget,
        hint=lambda w: pictures_hint(),
    script:
        f"{SCRIPTS}/read_pictures.py"


rule tabulate_pictures:
    """List what was read in each of the user's pictures."""
    input:
        outcomes=lambda w: expand("results/outcomes/pictures/{share}.json", share=picture_shares()),
        recipe=recipe("tabulate_pictures"),
    output:
        "results/tables/pictures.csv",
    log:
        "results/logs/tabulate_pictures.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/tabulate_pictures.py"


rule draw_contact_sheet:
    """Show each of the user's pictures with what was read in it."""
    input:
        outcomes=lambda w: expand("results/outcomes/pictures/{share}.json", share=picture_shares()),
        recipe=recipe("draw_contact_sheet"),
    output:
        figure("contact_sheet", "contact_sheet", "8 Your pictures", "Contact sheet"),
    log:
        "results/logs/draw/contact_sheet.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/draw_contact_sheet.py"


rule pictures:
    """Read the pictures in the folder that the config names."""
    input:
        rules.tabulate_pictures.output,
        rules.draw_contact_sheet.output,
        provenance("pictures", rules.tabulate_pictures.output),
