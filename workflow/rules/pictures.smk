rule read_pictures:
    """One share of the user's pictures."""
    input:
        inputs_of(table_jobs.read_pictures),
    output:
        "results/outcomes/pictures/{share}.json",
    log:
        "results/logs/read_pictures/{share}.log",
    conda:
        ENVIRONMENT
    threads: cores_for_one_processor
    params:
        call=call_of(table_jobs.read_pictures),
    script:
        "../scripts/run_job.py"


rule tabulate_pictures:
    input:
        inputs_of(table_jobs.pictures),
    output:
        "results/tables/pictures.csv",
    log:
        "results/logs/tabulate_pictures.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call_of(table_jobs.pictures),
    script:
        "../scripts/run_job.py"


use rule draw_clean_codes as draw_contact_sheet with:
    input:
        inputs_of(figure_jobs.contact_sheet),
    output:
        figure("contact_sheet", "contact_sheet", "8 Your pictures", "Contact sheet"),
    log:
        "results/logs/draw/contact_sheet.log",
    params:
        call=call_of(figure_jobs.contact_sheet),
