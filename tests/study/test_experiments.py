"""The experiments that tests/small.yaml leaves out, since few tests need them."""

import pandas as pd

from studies import computed


def test_confirm_judges_every_claim_and_leaves_the_default_target_alone(copy):
    before = copy.contents(["results/tables/claims.csv"])
    copy.run("confirm", "--config", "realisations=1")
    claims = pd.read_csv(copy.folder / "results/tables/claims_confirmed.csv")
    assert (
        claims["claim"].tolist()
        == pd.read_csv(copy.folder / "results/tables/claims.csv")["claim"].unique().tolist()
    )
    assert {"undecided", "not tested"} <= set(claims["standing"])
    assert set(claims["standing_closest"]) == {"not tested"}
    assert (copy.folder / "results/figures/claims_confirmed.png").exists()
    assert copy.contents(["results/tables/claims.csv"]) == before
    assert not computed(copy.planned("all"))


def test_rivals_go_further_and_off_the_model(copy):
    copy.edit("small.yaml", "variants: [FPSF, KL, NET, GRID]", "variants: [NET, GRID]")
    copy.edit("small.yaml", "further_extents: []", "further_extents: [10]")
    off_model = "{conditions: [gamma], blurs: {wide_gaussian: 1, defocus: 1, any_motion: 1, shake: 1}}"
    copy.edit("small.yaml", "off_model: null", f"off_model: {off_model}")
    copy.run("rivals")
    curves = pd.read_csv(copy.folder / "results/tables/rivals_frontier.csv")
    assert curves.query("variant == 'GRID' and read == trials")["extent"].tolist() == [1, 4, 10]
    off = pd.read_csv(copy.folder / "results/tables/rivals_off_model.csv").query("condition == 'gamma'")
    assert (
        off.set_index("variant").loc[["NET", "GRID"], ["trials", "read"]].to_numpy().tolist() == [[8, 8]] * 2
    )
    assert (copy.folder / "results/figures/rivals_off_model.png").exists()
