"""The real workflow on tests/small.yaml, in a folder laid out by `qrdeblur init`."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import PIL.Image
import pytest
import yaml

import qrdeblur
from qrdeblur.cli.scaffold import lay_out
from qrdeblur.decoders import to_bytes
from samples import sample

TESTS = Path(__file__).parents[1]
TABLE = "results/tables/table1.csv"
WORK = "results/work/panel-motion_blur_salt_pepper_noise"
OUTCOMES = f"{WORK}/outcomes/FPSF.json"


class Study:
    """A study's folder, with its own copy of the library for a test to edit."""

    def __init__(self, folder):
        self.folder = folder
        self.environment = os.environ | {"PYTHONPATH": str(folder / "library")}

    @classmethod
    def new(cls, folder):
        """Laid out with the worked example of docs/own-method.md."""
        lay_out(folder)
        shutil.copytree(Path(qrdeblur.__file__).parent, folder / "library/qrdeblur")
        shutil.copytree(TESTS / "data", folder / "tests/data")
        manual = (TESTS.parent / "docs/own-method.md").read_text(encoding="utf-8")
        code, entry = (
            re.findall(rf"```{language}\n(.*?)```", manual, re.S)[0] for language in ("python", "yaml")
        )
        (folder / yaml.safe_load(entry)["methods"][0]["file"]).write_text(code)
        (folder / "small.yaml").write_text((TESTS / "small.yaml").read_text() + entry)
        return cls(folder)

    def command(self, *arguments, cores=2):
        return [
            sys.executable,
            "-m",
            "snakemake",
            "--configfile",
            "small.yaml",
            "--cores",
            str(cores),
            *arguments,
        ]

    def run(self, *arguments, cores=2, fails=False, **options):
        command = self.command(*arguments, cores=cores)
        done = subprocess.run(
            command, cwd=self.folder, env=self.environment, capture_output=True, text=True, **options
        )
        assert bool(done.returncode) == fails, done.stderr[-3000:]
        return done.stdout + done.stderr

    def planned(self, *arguments):
        """The rule and the variant of each job that would run."""
        jobs = re.findall(r"^(?:local)?rule (\w+):\n((?: .*\n)+)", self.run("--dry-run", *arguments), re.M)
        return {(rule, "".join(re.findall(r"variant=(\w+)", body)[:1])) for rule, body in jobs}

    def edit(self, name, old, new):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        (self.folder / name).write_text(text.replace(old, new, 1), encoding="utf-8")

    def contents(self, names):
        return [(self.folder / name).read_bytes() for name in names]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = Study.new(tmp_path_factory.mktemp("finished"))
    study.run("all", "full", "sensitivity", cores=8)
    return study


@pytest.fixture
def copy(finished, tmp_path):
    shutil.copytree(finished.folder, tmp_path / "copy")
    return Study(tmp_path / "copy")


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


def test_the_manuals_own_method_reaches_the_tables(finished):
    assert pd.read_csv(finished.folder / TABLE)["MEDIAN"].sum() > 0
    for name in ("readability", "readability_full", "frontier"):
        assert "MEDIAN" in set(pd.read_csv(finished.folder / f"results/tables/{name}.csv")["variant"])


def test_a_second_run_does_nothing(finished):
    assert "Nothing to be done" in finished.run("all", "full", "sensitivity")


@pytest.mark.parametrize(
    ("file", "old", "new", "computed"),
    [
        ("library/qrdeblur/study/plots/style.py", "cividis", "viridis", set()),
        ("library/qrdeblur/grid/modules.py", "DAMPING = 0.5", "DAMPING = 0.4", {"GRID", "GRID_ORACLE"}),
        (
            "library/qrdeblur/paper/deconvolve.py",
            "iterations - 1",
            "iterations",
            {"UPSF", "FPSF", "FPSF_BLOCK", "FPSF_NO_FLOW"},
        ),
        ("config.yaml", "lambda1: 10000", "lambda1: 500", {"FPSF", "FPSF_BLOCK", "FPSF_NO_FLOW"}),
        ("config.yaml", "beta: 0.05", "beta: 0.06", {"denoise", "D", "UPSF", "FPSF", "FPSF_BLOCK"}),
        ("median.py", "size=size", "size=size + 2", {"MEDIAN"}),
    ],
)
def test_a_change_reruns_what_depends_on_it_and_no_more(copy, file, old, new, computed):
    copy.edit(file, old, new)
    jobs = copy.planned()
    assert {
        variant or rule
        for rule, variant in jobs
        if rule in ("generate", "degrade", "denoise", "restore", "read")
    } == computed
    assert ("draw_table", "") in jobs


def test_a_change_reaches_results_whose_inputs_were_deleted(copy):
    copy.edit("library/qrdeblur/simulate/degrade.py", "density / 2", "density / 3")
    assert ("degrade_transient", "") in copy.planned("full")


def test_the_cache_is_shared_and_never_stale(tmp_path):
    (tmp_path / "cache").mkdir()
    restored = {}
    for name in ("first", "second", "changed"):
        study = Study.new(tmp_path / name)
        study.environment["SNAKEMAKE_OUTPUT_CACHE"] = str(tmp_path / "cache")
        if name == "changed":
            study.edit("library/qrdeblur/paper/threshold.py", "image > best", "image < best")
        study.run(OUTCOMES, "--cache")
        computed = (study.folder / f"results/logs/restore/{Path(WORK).name}/FPSF.log").stat().st_size > 0
        restored[name] = computed, json.loads(study.contents([OUTCOMES])[0])["outcomes"].count("read")
    assert restored["first"][1] > 0
    assert restored == {
        "first": (True, restored["first"][1]),
        "second": (False, restored["first"][1]),
        "changed": (True, 0),
    }


def test_a_killed_run_resumes_on_one_core_to_the_tables_of_eight(finished, tmp_path):
    study = Study.new(tmp_path)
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


def test_a_truncated_file_is_an_error_and_deleting_it_is_the_cure(copy, finished):
    damaged = copy.folder / WORK / "restored/FPSF.npz"
    os.truncate(damaged, damaged.stat().st_size // 2)
    output = copy.run(OUTCOMES, fails=True)
    assert "FPSF.npz is truncated or damaged" in output
    assert "Traceback" not in output
    damaged.unlink()
    copy.run(OUTCOMES)
    assert copy.contents([OUTCOMES]) == finished.contents([OUTCOMES])


def test_a_disk_that_takes_no_more_is_an_error(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    output = Study.new(tmp_path).run(OUTCOMES, fails=True, preexec_fn=limit)
    assert f"cannot write {WORK}/degraded.npz" in output
    assert not [path for path in (tmp_path / WORK).rglob("*") if path.is_file()]


def test_a_bad_config_gets_one_line_and_starts_no_job(tmp_path):
    study = Study.new(tmp_path)
    study.edit("small.yaml", "seed:", "sead:")
    assert (
        study.run(fails=True).splitlines()[-1] == "qrdeblur: config: unknown key 'sead'; did you mean 'seed'?"
    )
    assert not (tmp_path / "results/codes").exists()


def test_the_report_opens_on_the_verdicts_and_needs_no_network(copy):
    copy.run("all", "sensitivity", "--report", "report.html")
    report = (copy.folder / "report.html").read_text(encoding="utf-8")
    assert "Verdicts: " in report
    assert not re.search(r"<(script|link)[^>]+(src|href)=\"http", report)


def test_pictures_get_a_table_and_a_contact_sheet(tmp_path):
    study, pictures = Study.new(tmp_path), tmp_path / "data/pictures"
    assert "there are no pictures in data/pictures" in study.run("pictures", fails=True)
    blurred = sample("M(19) G(0.03)")
    PIL.Image.fromarray(to_bytes(blurred.image)).save(pictures / "a {blurred} $one$.png")
    subprocess.run(
        [Path(sys.executable).with_name("qr"), "--output", pictures / "formula.png", "=1+1"], check=True
    )
    (pictures / "empty.jpg").touch()
    study.run("pictures")
    table = pd.read_csv(tmp_path / "results/tables/pictures.csv", keep_default_na=False)
    assert table["text"].tolist() == [blurred.payload.decode(), "", "'=1+1"]
    assert table["zbar_text"].tolist() == ["", "", "'=1+1"]
    assert "empty" in table["status"][1]
    assert (tmp_path / "results/figures/contact_sheet.pdf").read_bytes().startswith(b"%PDF")
