import pandas as pd

from qrdeblur.study.claims.verdicts import comparison
from studies import trials_of


def test_each_interpretation_is_judged_on_its_own_trials_and_leaning_claims_are_marked():
    def table(at_one):
        return trials_of(
            "1 M(3) G(0.1)", {("FPSF", 0.001): "x" * 30, ("FPSF", 1): at_one * 30, ("FPSF", 100): "x" * 30}
        )

    panel = trials_of("1 M(3) G(0.2)", {("U", None): "." * 30}).assign(batch="panel-a")
    found = comparison(pd.concat([panel, table("x"), table(".").assign(batch="closest-table")]))
    dip = found[found["claim"].str.contains("dips")].drop_duplicates("interpretation")
    assert dip[["interpretation", "verdict"]].to_numpy().tolist() == [
        ["default", "not reproduced"],
        ["closest", "reproduced"],
    ]
    assert dip["leans_on_table1"].all()
    assert not found[found["claim"].str.startswith("Noise makes")]["leans_on_table1"].any()
