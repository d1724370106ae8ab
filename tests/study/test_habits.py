"""What users of Snakemake do with any workflow. The Snakefiles here are the manual's."""

import json
import re
import shutil

from studies import ROOT, Study, computed

TABLE = "results/tables/table1.csv"
INHERITING, MODULE = re.findall(
    r"```snakemake\n(.*?)```", (ROOT / "docs/running.md").read_text("utf-8"), re.S
)


def test_every_rule_has_a_description_of_its_own(finished):
    described = re.findall(r"^(\w+)(?: \((.*)\))?$", finished.run("--list-rules"), re.M)
    assert len({text for _, text in described if text}) == len(described) > 60


def test_a_dry_run_says_what_changed_whatever_the_triggers_and_can_be_taken_back(copy):
    printed = copy.run(TABLE, "--dry-run", "--rerun-triggers", "mtime", "--config", "flow={beta: 0.06}")
    assert "params.flow.beta was 0.05, and is now 0.06" in printed
    # Snakemake lists them in no fixed order.
    assert re.search(r"Updated input files: [^;\n]*results/recipes/denoise/table/recipe\.json", printed)
    assert not copy.planned(TABLE)


def test_touch_keeps_the_results_despite_a_change(copy, finished):
    copy.edit("median.py", "size=size", "size=size + 2")
    assert computed(copy.planned(TABLE, "--rerun-triggers", "mtime")) == {"MEDIAN"}
    copy.run(TABLE, "--touch")
    assert not copy.planned(TABLE)
    assert copy.contents([TABLE]) == finished.contents([TABLE])


def test_an_inherited_rule_takes_its_own_params_and_a_users_rule_its_own_key(copy):
    outcomes = "results/outcomes/table/MEDIAN.json"
    assert "read" in json.loads(copy.contents([outcomes])[0])["outcomes"]
    copy.append("Snakefile", INHERITING)
    copy.append("small.yaml", "my_size: 15\nmy_title: Mine")
    assert "does not use the config's 'my_size', 'my_title'" in copy.run(outcomes)
    assert "read" not in json.loads(copy.contents([outcomes])[0])["outcomes"]
    copy.run("results/figures/my_table.svg")
    assert b"<!-- Mine -->" in copy.contents(["results/figures/my_table.svg"])[0]


def test_modules_have_their_own_configs_and_prefixes_and_need_no_other_file(tmp_path):
    (tmp_path / "Snakefile").write_text(MODULE)
    study, paths = (
        Study(tmp_path),
        [f"{name}/results/outcomes/examples-thresholding/U.json" for name in ("a", "b")],
    )
    study.run(*paths)
    assert [len(json.loads(data)["outcomes"]) for data in study.contents(paths)] == [2, 3]
    assert {path.name for path in tmp_path.iterdir()} == {"Snakefile", ".snakemake", "a", "b"}
    shutil.rmtree(tmp_path / ".snakemake")
    study.edit("Snakefile", '"realisations": 3', '"realisations": 4')
    assert study.planned(*paths) == {("b_degrade", ""), ("b_read", "U")}
    assert {"a_draw_table", "b_record_target_provenance"} <= {rule for rule, _ in study.planned()}


def test_another_directory_gets_the_results_of_this_folders_config_data_and_method(tmp_path):
    study = Study.small(tmp_path / "study")
    study.edit("config.yaml", "pixels_per_module: 8", "pixels_per_module: 5")
    study.run("results/outcomes/printed/MEDIAN.json", "--directory", tmp_path / "out")
    recipe = json.loads((tmp_path / "out/results/recipes/generate/2/recipe.json").read_text())
    assert (recipe["params"]["pitch"], recipe["params"]["code"][1]) == (5, 2)
    assert not (study.folder / "results/codes").exists()
