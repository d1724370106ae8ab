"""A study as the second release, 33ad3e2, laid it out and ran it, with its own rule, method, blur, noise and reader.

study-33ad3e2.tar.xz is that folder without its README, figures, logs, most images and .snakemake/. Never make it
again with a later release.
"""

import csv
import hashlib
import json

import numpy as np
import pandas as pd
import pytest
import yaml

import qrdeblur
from qrdeblur.cli import main
from qrdeblur.study import store
from qrdeblur.study.analysis.table_files import load_table
from qrdeblur.study.inputs.parsing import parse_config
from studies import Study, users_files

TARGETS = ("all", "sensitivity", "scenes", "score", "mine")
RULES = """aggregate aggregate_full all compare_claims degrade degrade_transient denoise denoise_transient
draw_anatomy draw_clean_codes draw_closest_table draw_contact_sheet draw_examples draw_flow_error draw_frontier
draw_kernels draw_lambda1 draw_over_codes draw_phase_diagram draw_scene_gallery draw_scenes draw_scores
draw_sensitivity draw_spread draw_table draw_thresholding draw_timing draw_uniform_noise estimate_kernels figures
full full_figures generate judge_claims pictures rank_interpretations read read_pictures record_provenance
record_target_provenance restore restore_demanding scan scan_demanding scan_files scan_files_demanding scenes score
sensitivity simulate_scenes summarise table tables tabulate tabulate_closest tabulate_frontier tabulate_pictures
tabulate_scenes tabulate_scores tabulate_sensitivity tabulate_timing time_variant time_variant_demanding trace_flow"""
PARAMETERS = """seed number payload version level pixels_per_module blur blur_size blur_sigma blur_angle noise
noise_level"""


@pytest.fixture
def second(tmp_path):
    return Study.archived("study-33ad3e2.tar.xz", tmp_path)


def without_times(table):
    return table.drop(columns=table.filter(regex="_ms$|^cpu_seconds$").columns)


def test_plain_snakemake_gives_the_same_tables_and_changes_no_other_file(second):
    files, results = users_files(second.folder), second.folder / "results"
    tables = {path: pd.read_csv(path) for path in results.glob("tables/*.csv")}
    texts = {path: path.read_bytes() for path in [*results.glob("tables/*.[mt]*"), results / "mine.txt"]}
    records = {path: json.loads(path.read_bytes()) for path in results.glob("provenance*.json")}
    started = {path: path.stat().st_mtime for path in (*tables, *texts)}
    assert (len(tables), len(texts), len(records)) == (13, 4, 4)
    second.run(*TARGETS)
    assert users_files(second.folder) == files
    assert all(path.stat().st_mtime > before for path, before in started.items())
    for path, before in tables.items():
        pd.testing.assert_frame_equal(without_times(pd.read_csv(path)[list(before)]), without_times(before))
    assert {path: path.read_bytes() for path in texts} == texts
    assert all(set(record) <= set(json.loads(path.read_bytes())) for path, record in records.items())
    assert not second.planned(*TARGETS)
    second.run("--report", "results/report.html")
    assert all(text in (results / "report.html").read_text("utf-8") for text in ("Verdicts: ", "photons"))


def test_touch_keeps_its_results(second):
    table = "results/tables/frontier.csv"
    assert second.planned(table)
    second.run(table, "--touch")
    assert not second.planned(table)


def test_its_results_and_its_config_open_whole(second, monkeypatch):
    monkeypatch.chdir(second.folder)
    results = second.folder / "results"
    for path in results.glob("tables/*.csv"):
        assert load_table(path).shape == pd.read_csv(path).iloc[:, :-1].shape
    assert load_table(results / "tables/table1.csv")["MINE"].tolist() == [2, 2]
    assert len(store.load_record(results / "outcomes/table/MINE.json")["outcomes"]) == 4
    assert len(dict(store.load_images(results / "work/table/restored/MINE.npz"))) == 4
    assert len(store.load_packed_record(results / "scenes/sharp/readers/OTSU.npz")["scans"]) == 2
    recorded = store.load_record(results / "provenance.json")["config"]
    assert parse_config(yaml.safe_load((second.folder / "config.yaml").read_text())) == parse_config(recorded)


def test_its_rules_and_those_that_its_slurm_profile_names_remain(second):
    profile = yaml.safe_load(second.contents(["workflow/profiles/slurm/config.yaml"])[0])
    listed = {line.split()[0] for line in second.run("--list-rules").splitlines() if line.strip()}
    assert {*RULES.split(), *profile["groups"], *profile["set-resources"]} <= listed


def test_training_pairs_keep_their_arguments_fields_and_codes(tmp_path):
    pairs = list(qrdeblur.training_pairs(count=3, seed=3, versions=[1, 7], pixels_per_module=3))
    assert pairs[0]._fields[:4] == ("degraded", "clean", "kernel", "parameters")
    assert set(PARAMETERS.split()) <= set(pairs[0].parameters)
    assert hashlib.sha256(b"".join(pair.clean.tobytes() for pair in pairs)).hexdigest()[:12] == "efc7966ed560"
    flags = ["--count", "1", "--seed", "3", "--versions", "1", "7", "--pixels-per-module", "3"]
    assert main(["pairs", str(tmp_path), *flags]) == 0
    (row,) = csv.DictReader((tmp_path / "pairs.csv").read_text().splitlines())
    assert {"file", *PARAMETERS.split(), "format_version"} <= set(row)
    with np.load(tmp_path / row["file"]) as stored:
        assert set(stored) >= set(pairs[0]._fields)
        assert np.array_equal(stored["clean"], pairs[0].clean)
