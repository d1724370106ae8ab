"""The real workflow on tests/small.yaml, in a folder laid out by `qrdeblur init`."""

import hashlib
import json
import os
import re
import resource
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest

from samples import sample
from studies import MARKUP, Study, computed

TABLE = "results/tables/table1.csv"
LIBRARY = "library/workflow/qrdeblur"
BATCH = "panel-motion_blur_salt_pepper_noise"
WORK = f"results/work/{BATCH}"
OUTCOMES = f"results/outcomes/{BATCH}/FPSF.json"
TARGETS = ("all", "table", "full", "sensitivity", "rivals", "pictures", "scenes")


def test_tables_hold_real_counts(finished):
    table = pd.read_csv(finished.folder / TABLE)
    assert list(table.columns[:9]) == [
        "code",
        "blur",
        "noise",
        "U",
        "D",
        "UPSF",
        "FPSF",
        "best_lambda1",
        "GRID",
    ]
    assert table[["U", "GRID", "GRID_ORACLE", "wrong"]].sum().tolist() == [0, 4, 4, 0]
    cells = pd.read_csv(finished.folder / "results/tables/readability_full.csv").query("variant == 'GRID'")
    assert len(cells) == 16
    assert (cells["read"] == 2 * ((cells["noise"] == "uniform") | (cells["noise_level"] < 1))).all()
    assert not list(finished.folder.glob("results/work/full-*/de*.npz"))
    record = json.loads((finished.folder / "results/provenance.json").read_text())
    assert (record["format_version"], record["seed"], record["catalogue"]["1"]["payload"]) == (1, 5, "007")
    assert record["catalogue"]["1"]["mask"] == 7


def test_the_other_targets_tables_keep_their_released_columns(finished):
    """tests/release/test_old_folder.py guards those of the default target."""
    released = {
        "readability_full": "code blur blur_size blur_sigma noise noise_level variant lambda1 trials read wrong",
        "sensitivity": "reading trials U D UPSF FPSF FPSF_fixed paper_D paper_UPSF paper_FPSF wrong paper_trials "
        "mean_absolute_difference",
        "pictures": "file status text base64 method page zbar_codes zbar_text",
    }
    for name, columns in released.items():
        table = pd.read_csv(finished.folder / f"results/tables/{name}.csv")
        assert {*columns.split(), "format_version"} <= set(table)


def test_a_known_form_takes_grid_further(finished):
    counts = pd.read_csv(finished.folder / "results/tables/forms.csv")
    assert counts[["told", "extent", "read", "wrong"]].to_numpy().tolist() == [
        ["form", 3, 1, 0],
        ["form", 5, 1, 0],
        ["nothing", 3, 1, 0],
        ["nothing", 5, 0, 0],
    ]


def test_the_manuals_own_method_reaches_the_tables(finished):
    assert pd.read_csv(finished.folder / TABLE)["MEDIAN"].sum() > 0
    for name in ("readability", "readability_full", "frontier"):
        assert "MEDIAN" in set(pd.read_csv(finished.folder / f"results/tables/{name}.csv")["variant"])


def test_scenes_times_and_the_search_reach_their_tables(finished):
    scenes, times, search = (
        pd.read_csv(finished.folder / f"results/tables/{name}.csv")
        for name in ("scenes", "timing", "interpretations")
    )
    assert list(scenes.columns[:6]) == ["family", "reader", "codes", "read", "wrong", "cpu_seconds"]
    assert scenes.iloc[:, :5].to_numpy().tolist() == [
        ["defocus", "qrdeblur", 1, 1, 0],
        ["defocus", "zbar", 1, 0, 0],
    ]
    assert {"U", "FPSF", "GRID_ORACLE", "MEDIAN"} <= set(times.query("mean_ms > 0")["variant"])
    assert len(search) == 4
    assert search["distance"].is_monotonic_increasing


def test_the_rivals_table_agrees_with_the_default_targets(finished):
    rivals, table, limits = (
        pd.read_csv(finished.folder / f"results/tables/{name}.csv")
        for name in ("rivals", "table1", "frontier_limits")
    )
    assert list(rivals.columns[:5]) == ["variant", "table1", "wrong", "cpu_ms", "limit_shake"]
    rivals, limits = rivals.set_index("variant"), limits.set_index("variant")
    assert list(rivals.index) == ["FPSF", "KL", "NET", "GRID", "MEDIAN"]
    for name in ("FPSF", "GRID", "MEDIAN"):
        assert rivals.loc[name, "table1"] == table[name].sum()
    assert rivals.loc["MEDIAN", "limit_shake"] == limits.loc["MEDIAN", "extent"]
    assert rivals.loc[["KL", "NET"], ["table1", "wrong", "trials"]].to_numpy().tolist() == [[4, 0, 4]] * 2
    assert (rivals["cpu_ms_low"] > 0).all()
    assert "KL" not in table


def test_the_target_table_makes_nothing_else_and_a_method_gets_its_resources(copy):
    copy.edit(
        "small.yaml",
        "function: restore,",
        "function: restore, resources: {mem_mb: 4321, threads: 2, gpus: 1},",
    )
    planned = copy.run("--dry-run", "table", "--forceall")
    assert set(re.findall(r"batch=([\w-]+)", planned)) == {"table", "heldout", "printed"}
    jobs = re.findall(r"rule restore_demanding:\n((?: .*\n)+)", planned)
    assert len(jobs) == 2
    assert all(
        text in job for job in jobs for text in ("variant=MEDIAN", "threads: 2", "mem_mb=4321", "gpu=1")
    )


def test_a_second_run_does_nothing(finished):
    assert "Nothing to be done" in finished.run(*TARGETS)


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        (f"{LIBRARY}/study/plots/style.py", "cividis", "viridis", set()),
        (f"{LIBRARY}/grid/modules.py", "DAMPING = 0.5", "DAMPING = 0.4", {"GRID", "GRID_ORACLE"}),
        (
            f"{LIBRARY}/paper/deconvolve.py",
            "iterations - 1",
            "iterations",
            {"UPSF", "FPSF", "FPSF_BLOCK", "FPSF_NO_FLOW"},
        ),
        ("config.yaml", "lambda1: 10000", "lambda1: 500", {"FPSF", "FPSF_BLOCK", "FPSF_NO_FLOW"}),
        ("config.yaml", "beta: 0.05", "beta: 0.06", {"denoise", "D", "UPSF", "FPSF", "FPSF_BLOCK"}),
        ("median.py", "size=size", "size=size + 2", {"MEDIAN"}),
    ],
)
def test_a_change_reruns_what_depends_on_it_and_no_more(copy, file, old, new, expected):
    """Even in a copy that lacks Snakemake's own records."""
    shutil.rmtree(copy.folder / ".snakemake")
    copy.edit(file, old, new)
    jobs = copy.planned()
    assert computed(jobs) == expected
    assert ("draw_table", "") in jobs


def test_a_copy_is_up_to_date_until_its_seed_changes(copy):
    shutil.rmtree(copy.folder / ".snakemake")
    assert not copy.planned(*TARGETS)
    jobs = copy.planned("--config", "seed=6")
    assert {"degrade", "U", "FPSF", "GRID", "MEDIAN"} <= computed(jobs)
    assert ("draw_clean_codes", "") not in jobs


def test_provenance_describes_the_tables_beside_it_or_is_absent(copy, finished):
    def record(name):
        found = json.loads(copy.contents([f"results/{name}.json"])[0])
        for table, digest in found["tables_sha256"].items():
            assert hashlib.sha256(copy.contents([f"results/tables/{table}"])[0]).hexdigest() == digest
        return found["seed"], len(found["tables_sha256"])

    copy.edit("small.yaml", "seed: 5", "seed: 6")
    copy.edit("small.yaml", "sensitivity:\n  - ", "sensitivity: []\n# ")
    text = (copy.folder / "small.yaml").read_text()
    copy.edit("small.yaml", text[text.index("search:") : text.index("closest:")], "search: null\n")
    copy.run("sensitivity")
    assert [record(f"provenance{name}") for name in ("", "_table", "_sensitivity")] == [
        (5, 10),
        (5, 5),
        (6, 1),
    ]

    # Newer than the outcomes, as after `cp -r`, the old table would pass for made from them.
    shutil.rmtree(copy.folder / ".snakemake")
    (copy.folder / "results/tables/sensitivity.csv").touch()
    copy.edit("small.yaml", "seed: 6", "seed: 5")
    assert ("tabulate_sensitivity", "") in copy.planned("sensitivity")
    (copy.folder / "results/tables/frontier.csv").unlink()
    copy.run("results/tables/frontier.csv")
    assert not (copy.folder / "results/provenance.json").exists()


def test_without_the_images_nothing_is_run_but_for_a_new_method(copy):
    shutil.rmtree(copy.folder / "results/work")
    assert not copy.planned(*TARGETS)
    second = (
        "\n  - { name: WIDE, file: median.py, function: restore, input: denoised, settings: { size: 7 } }"
    )
    copy.edit("small.yaml", "methods:", f"methods:{second}")
    assert computed(copy.planned("full")) >= {"degrade", "denoise", "WIDE"}
    copy.run(TABLE)
    assert "WIDE" in pd.read_csv(copy.folder / TABLE)
    assert not copy.planned(TABLE)
    assert {"U", "FPSF", "MEDIAN"} <= computed(copy.planned(TABLE, "--forcerun", "read"))


def test_a_change_reaches_results_whose_inputs_were_deleted(copy):
    copy.edit(f"{LIBRARY}/simulate/degrade.py", "density / 2", "density / 3")
    assert ("degrade_transient", "") in copy.planned("full")


def test_a_change_that_one_variant_has_seen_still_reaches_the_others_without_the_images(copy):
    copy.edit("small.yaml", "seed: 5", "seed: 6")
    copy.run(seen := f"results/outcomes/{BATCH}/U.json")
    for folder in ("results/work", ".snakemake"):
        shutil.rmtree(copy.folder / folder)
    assert "FPSF" in computed(copy.planned(seen, OUTCOMES))


def test_a_table_is_made_again_when_it_loses_a_variant(copy):
    shutil.rmtree(copy.folder / ".snakemake")
    copy.edit("small.yaml", "variants: [U, GRID]", "variants: [U]")
    assert copy.planned("results/tables/frontier.csv") == {("tabulate_frontier", "")}


@pytest.mark.parametrize("when", ["before the job", "during the job"])
def test_a_method_that_is_edited_during_a_run_and_put_back_leaves_no_result(copy, when):
    restored, edit = f"{WORK}/restored/MEDIAN.npz", "open('median.py', 'a').write('size = 1')"
    if when == "before the job":
        copy.append("Snakefile", f"onstart: {edit}")
    else:
        copy.append(
            "median.py", f"mine = open('median.py').read(); {edit}; open('median.py', 'w').write(mine)"
        )
    assert "median.py was changed while the study ran" in copy.run(restored, "--force", fails=True)
    assert not (copy.folder / restored).exists()


def test_the_cache_is_shared_and_never_stale(tmp_path):
    (tmp_path / "cache").mkdir()
    restored = {}
    for name in ("first", "second", "changed"):
        study = Study.small(tmp_path / name)
        study.environment["SNAKEMAKE_OUTPUT_CACHE"] = str(tmp_path / "cache")
        if name == "changed":
            study.edit(f"{LIBRARY}/paper/threshold.py", "image > best", "image < best")
        study.run(OUTCOMES, "--cache")
        ran = (study.folder / f"results/logs/restore/{BATCH}/FPSF.log").stat().st_size > 0
        restored[name] = ran, json.loads(study.contents([OUTCOMES])[0])["outcomes"].count("read")
    assert not Study(tmp_path / "second", *study.options).planned(OUTCOMES)
    assert restored["first"][1] > 0
    assert restored == {
        "first": (True, restored["first"][1]),
        "second": (False, restored["first"][1]),
        "changed": (True, 0),
    }


def test_a_killed_run_resumes_on_one_core_to_the_tables_of_eight(finished, tmp_path):
    study = Study.small(tmp_path)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        study.command(TABLE), cwd=tmp_path, env=study.environment, start_new_session=True, **quiet
    ) as run:
        while run.poll() is None and not list(tmp_path.glob("results/work/*/restored/.*.partial")):
            time.sleep(0.005)
        os.killpg(run.pid, signal.SIGKILL)
    assert not (tmp_path / TABLE).exists()
    study.run("--unlock")
    study.run(TABLE, "--rerun-incomplete", cores=1)
    assert study.contents([TABLE]) == finished.contents([TABLE])


def test_a_damaged_file_is_an_error_and_deleting_it_is_the_cure(copy, finished):
    damaged = copy.folder / WORK / "restored/FPSF.npz"
    data = damaged.read_bytes()
    damaged.write_bytes(data[:500] + bytes(100) + data[600:])
    output = copy.run(OUTCOMES, fails=True)
    assert "FPSF.npz is truncated or damaged" in output
    assert "Traceback" not in output
    assert '  File "' not in output
    damaged.unlink()
    copy.run(OUTCOMES)
    assert copy.contents([OUTCOMES]) == finished.contents([OUTCOMES])


def test_a_disk_that_takes_no_more_is_an_error(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    study = Study.small(tmp_path)
    output = study.run(OUTCOMES, fails=True, preexec_fn=limit)
    assert output.splitlines()[-1].startswith("qrdeblur: cannot write results/recipes/outdated/alarm")
    study.planned(OUTCOMES)
    output = study.run(OUTCOMES, fails=True, preexec_fn=limit)
    assert f"cannot write {WORK}/degraded.npz" in output
    assert not [path for path in (tmp_path / WORK).rglob("*") if path.is_file()]


def test_a_bad_config_gets_one_line_and_starts_no_job(tmp_path):
    study = Study.small(tmp_path)
    study.edit("small.yaml", "seed:", "sead:")
    assert (
        study.run(fails=True).splitlines()[-1] == "qrdeblur: config: unknown key 'sead'; did you mean 'seed'?"
    )
    assert not (tmp_path / "results/codes").exists()


def test_under_conda_the_host_needs_no_zbar(tmp_path):
    study = Study.small(tmp_path)
    (tmp_path / "library/workflow/pyzbar.py").write_text("raise ImportError")
    assert "ZBar's library is not installed" in study.run("--list-rules", fails=True)
    assert "draw_table" in study.run("--list-rules", "--sdm", "conda")


def test_an_empty_folder_of_pictures_is_named(tmp_path):
    output = Study.small(tmp_path).run("pictures", fails=True)
    assert output.splitlines()[-1].startswith("qrdeblur: config.pictures.folder: there are no pictures in")


def test_pictures_get_a_table_and_a_contact_sheet(finished):
    table = pd.read_csv(finished.folder / "results/tables/pictures.csv", keep_default_na=False)
    assert table["text"].tolist() == [sample("M(19) G(0.03)").payload.decode(), "", "'=1+1", "", MARKUP]
    assert table["zbar_text"].tolist() == ["", "", "'=1+1", "", MARKUP]
    assert table["outcome"].tolist() == ["read", "bad_file", "read", "not_found", "read"]
    assert "empty" in table["status"][1]
    assert table["status"][3] == "no QR code was found"
    assert (finished.folder / "results/figures/contact_sheet.pdf").read_bytes().startswith(b"%PDF")
