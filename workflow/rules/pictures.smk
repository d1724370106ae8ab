rule read_pictures:
    """One share of the user's pictures."""
    output:
        "results/work/pictures/{share}.json",
    log:
        "results/logs/read_pictures/{share}.log",
    conda:
        ENVIRONMENT
    threads: lambda wildcards: cores_for_one_processor()
    params:
        job=lambda wildcards: call(
            "stages.pictures", files=picture_shares()[wildcards.share], **settings["pictures"]
        ),
    script:
        "../scripts/read_pictures.py"


rule tabulate_pictures:
    input:
        picture_records,
    output:
        "results/tables/pictures.csv",
    log:
        "results/logs/tabulate_pictures.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=call("stages.pictures"),
    script:
        "../scripts/tabulate_pictures.py"


use rule draw_clean_codes as draw_contact_sheet with:
    input:
        picture_records,
    output:
        figure("contact_sheet", "contact_sheet", "7 Your pictures", "Contact sheet"),
    log:
        "results/logs/draw/contact_sheet.log",
    params:
        job=drawing("contact_sheet:contact_sheet"),
