"""A study as release 0.1.0 laid it out and ran it, with its own config and method.

study-0.1.0.tar.xz is that folder without its figures, logs and most images. Never make it again with a later release.
"""

import json
import subprocess

import pandas as pd
import pytest

from qrdeblur.cli import main
from qrdeblur.study import store
from qrdeblur.study.analysis.counts import readability
from qrdeblur.study.analysis.table_files import load_table
from studies import Study, computed, users_files

OWN_RULE = '\n\nrule mine:\n    output:\n        "mine.txt",\n    shell:\n        "echo mine > {output}"\n'


@pytest.fixture
def old(tmp_path):
    return Study.archived("study-0.1.0.tar.xz", tmp_path)


def test_plain_snakemake_remakes_the_same_tables_and_changes_no_other_file(old):
    files = users_files(old.folder)
    tables = {path: pd.read_csv(path) for path in old.folder.glob("results/tables/*.csv")}
    record = json.loads(old.contents(["results/provenance.json"])[0])
    old.run()
    assert users_files(old.folder) == files
    assert len(tables) == 7
    for path, before in tables.items():
        after = pd.read_csv(path)
        assert path.stat().st_mtime > (old.folder / ".snakemake/log").stat().st_mtime
        assert set(before) <= set(after)
        if "variant" in before:
            pd.testing.assert_frame_equal(after[list(before)], before)
    counts = ["U", "D", "UPSF", "FPSF", "FPSF_fixed", "FPSF_held_out", "MINE"]
    path = old.folder / "results/tables/table1.csv"
    assert pd.read_csv(path)[counts].equals(tables[path][counts])
    assert set(record) <= set(json.loads(old.contents(["results/provenance.json"])[0]))
    assert (old.folder / "results/figures/table1.png").exists()
    assert "Nothing to be done" in old.run()


def test_its_results_still_open(old):
    table = load_table(old.folder / "results/tables/readability.csv")
    outcomes = [
        *old.folder.glob("results/work/panel-*/outcomes/*"),
        *old.folder.glob("results/work/table/outcomes/*"),
    ]
    pd.testing.assert_frame_equal(readability(outcomes), table, check_dtype=False)
    assert store.load_record(old.folder / "results/provenance.json")["seed"] == 77
    assert [
        image.shape for _, image in store.load_images(old.folder / "results/work/kernels/denoised.npz")
    ] == [(174, 174)]


def test_its_targets_added_rules_and_further_config_files_work(old):
    (old.folder / "more.yaml").write_text("full: {variants: [ZXING]}")
    old.edit("Snakefile", "\nreport:", '\nconfigfile: "more.yaml"\n# A remark of mine.\nreport:')
    snakefile = old.folder / "Snakefile"
    snakefile.write_text(snakefile.read_text() + OWN_RULE, newline="\r\n")
    (old.folder / "data/pictures/a.png").write_bytes(old.contents(["results/codes/code1.png"])[0])
    jobs = old.planned("full", "sensitivity", "pictures", "mine")
    assert {"draw_spread", "draw_sensitivity", "draw_contact_sheet", "mine"} <= {rule for rule, _ in jobs}
    assert {"ZXING", "MINE"} <= computed(jobs)


@pytest.mark.parametrize(
    ("file", "text", "edit"),
    [
        ("workflow/rules/restore.smk", "priority: 2", "priority: 5"),
        ("workflow/scripts/read.py", "inputs[1:]", "sorted(inputs[1:])"),
        ("Snakefile", "        rules.figures.input,\n", ""),
        ("Snakefile", "\nrule all:", "\nfrom qrdeblur.study.tables import read_table\n\nrule all:"),
    ],
)
def test_edited_rules_stop_with_one_message(old, file, text, edit):
    old.edit(file, text, edit)
    (message,) = old.run(fails=True).splitlines()
    assert f"your changes to {file} cannot run" in message


def test_the_messages_command_upgrades_the_folder_and_loses_nothing(old):
    old.edit("workflow/rules/restore.smk", "priority: 2", "priority: 5")
    (old.folder / "workflow/scripts/mine.py").write_text("print()")
    before = users_files(old.folder)
    command = old.run(fails=True).split("`")[1].split()
    subprocess.run([old.command()[0], "-m", *command], cwd=old.folder, check=True)
    after = users_files(old.folder)
    assert all(after.get(f"rules-0.1.0/{name}", after.get(name)) == data for name, data in before.items())
    assert {"config.yaml", "workflow/scripts/mine.py", "workflow/profiles/slurm/config.yaml"} <= set(after)
    assert main(["init", "--upgrade", str(old.folder)]) == 0
    assert users_files(old.folder) == after
    old.run("results/outcomes/table/MINE.json")
    new, stored = old.contents(["results/outcomes/table/MINE.json", "results/work/table/outcomes/MINE.json"])
    assert json.loads(new) == json.loads(stored)
