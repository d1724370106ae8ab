"""A study as the fourth release, 7af3f6d, laid it out and ran it, with its own method, hints and unknown codes.

study-7af3f6d.tar.xz is that folder without its README, figures, logs, degraded images and .snakemake/. Never make it
again with a later release.
"""

import json

import pandas as pd
import pytest
import yaml

from qrdeblur.study import store
from qrdeblur.study.analysis.table_files import load_table
from qrdeblur.study.inputs.parsing import parse_config
from studies import Study, users_files

TARGETS = ("rivals", "forms", "score", "pictures")
RULES = "draw_known_forms draw_rivals forms read_known_forms rivals tabulate_known_forms tabulate_rivals"


@pytest.fixture
def fourth(tmp_path):
    return Study.archived("study-7af3f6d.tar.xz", tmp_path)


def test_its_targets_give_the_same_tables_and_change_no_other_file(fourth):
    files, results = users_files(fourth.folder), fourth.folder / "results"
    tables = {path: pd.read_csv(path) for path in results.glob("tables/*.csv")}
    records = {path: json.loads(path.read_bytes()) for path in results.glob("provenance*.json")}
    started = {path: path.stat().st_mtime for path in tables}
    assert (len(tables), len(records)) == (6, 4)
    fourth.run(*TARGETS, "--forceall")
    assert users_files(fourth.folder) == files
    assert all(path.stat().st_mtime > before for path, before in started.items())
    for path, before in tables.items():
        counts = [column for column in before if not column.startswith("cpu_")]
        pd.testing.assert_frame_equal(pd.read_csv(path)[counts], before[counts])
        assert set(before) <= set(pd.read_csv(path))
    assert all(set(record) <= set(json.loads(path.read_bytes())) for path, record in records.items())
    figures = {f"{name}.{kind}" for name in ("rivals", "forms", "scores") for kind in ("png", "pdf")}
    assert figures <= {path.name for path in results.glob("figures/*")}
    assert not fourth.planned(*TARGETS)


def test_touch_keeps_its_results(fourth):
    table = "results/tables/forms.csv"
    fourth.edit("config.yaml", "seed: 41", "seed: 42")
    assert fourth.planned(table)
    fourth.run(table, "--touch")
    assert not fourth.planned(table)


def test_its_results_its_config_and_its_rules_remain(fourth, monkeypatch):
    monkeypatch.chdir(fourth.folder)
    results = fourth.folder / "results"
    assert load_table(results / "tables/rivals.csv")["table1"].tolist() == [2, 2, 0]
    assert load_table(results / "tables/forms.csv")["told"].tolist() == ["form", "nothing"]
    assert load_table(results / "tables/scores.csv")[["read", "unlisted"]].to_numpy().tolist() == [[1, 1]]
    assert len(dict(store.load_images(results / "work/table/restored/KL.npz"))) == 2
    config = parse_config(yaml.safe_load((fourth.folder / "config.yaml").read_text()))
    assert config == parse_config(store.load_record(results / "provenance_forms.json")["config"])
    listed = {line.split()[0] for line in fourth.run("--list-rules").splitlines() if line.strip()}
    assert set(RULES.split()) <= listed
