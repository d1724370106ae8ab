rule record_target_provenance:
    """Record what made another target's tables."""
    input:
        tables=lambda w: list(RECORDED_TABLES[w.target]),
        recipe=recipe("record_target_provenance", script="record_provenance", text=what_made_the_tables),
    output:
        reported(
            "results/provenance_{target}.json",
            "provenance",
            "6 Data and provenance",
            "Provenance of {target}",
        ),
    log:
        "results/logs/record_provenance_{target}.log",
    wildcard_constraints:
        target="|".join(RECORDED_TABLES),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        f"{SCRIPTS}/record_provenance.py"
