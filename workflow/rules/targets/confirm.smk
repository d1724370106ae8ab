rule confirm_claims:
    """Judge the claims on fresh trials, under the config's interpretation and under the closest."""
    input:
        outcomes=outcome_files("confirm"),
        recipe=recipe("confirm_claims"),
    output:
        reported(
            "results/tables/claims_confirmed.csv", "confirmed", "1 Verdicts", "The claims on fresh trials"
        ),
        "results/tables/claims_confirmed.md",
        checks=reported(
            "results/tables/checks_confirmed.csv", "confirmed", "1 Verdicts", "Every check on fresh trials"
        ),
    log:
        "results/logs/confirm_claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call="qrdeblur.study.claims.confirmed:write_confirmed",
    script:
        f"{SCRIPTS}/call.py"


rule draw_effects:
    """Plot each check's effect, with its interval."""
    input:
        checks="results/tables/checks_confirmed.csv",
        recipe=recipe("draw_effects"),
    output:
        figure("claims_confirmed", "confirmed", "1 Verdicts", "Effects on fresh trials"),
    log:
        "results/logs/draw/claims_confirmed.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call="qrdeblur.study.plots.effects:effects",
    script:
        f"{SCRIPTS}/call.py"


rule confirm:
    """The paper's claims again, on fresh noise, with enough trials to decide."""
    input:
        rules.draw_effects.output,
        provenance("confirm", rules.confirm_claims.output),
