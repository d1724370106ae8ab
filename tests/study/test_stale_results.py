"""An old result never passes for new, whatever has become of the files' times and of .snakemake/."""

import os
import shutil
import time

import pandas as pd
import pytest
import yaml

from qrdeblur.cli.scaffold import lay_out
from studies import ROOT, Study, computed

pytestmark = pytest.mark.xdist_group("stale")

TABLE, SCENES = "results/tables/frontier.csv", "results/tables/scenes.csv"
OUTCOMES = "results/outcomes/frontier-smear/MINE.json"
OWN_CODE = {
    "method.py": "def restore(image, patterns):\n    return 1 * image\n",
    "noise.py": "def noise(image, level, rng):\n    return image\n",
    "blur.py": "import numpy\n\ndef blur(size, rng):\n    return numpy.ones((1, 1))\n",
    "reader.py": "def read(picture):\n    return []\n",
}
CONFIG = {
    "methods": [{"name": "MINE", "file": "method.py", "function": "restore"}],
    "noises": [{"name": "grain", "file": "noise.py", "function": "noise"}],
    "blurs": [{"name": "smear", "file": "blur.py", "function": "blur"}],
    "readers": [{"name": "OWN", "file": "reader.py", "function": "read"}],
    "frontier": {"blurs": ["smear"], "extents": [1], "noise": "grain", "variants": ["U"]},
    "scenes": {"families": ["defocus"], "stills": 1, "readers": ["zbar"]},
}
# After either, nothing can be read.
RUIN_METHOD = ("method.py", "1 * image", "0 * image")
RUIN_NOISE = ("noise.py", "return image", "return rng.random(image.shape)")
BY_TIME = ("--rerun-triggers", "mtime")


def fresh(folder):
    lay_out(folder)
    shutil.copytree(ROOT / "tests/data", folder / "tests/data")
    for name, text in OWN_CODE.items():
        (folder / name).write_text(text)
    small = yaml.safe_load((ROOT / "tests/small.yaml").read_text())
    (folder / "small.yaml").write_text(yaml.safe_dump(small | CONFIG))
    return Study(folder, "--configfile", "small.yaml")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    study = fresh(tmp_path_factory.mktemp("original"))
    study.run(TABLE, SCENES)
    assert reads(study) == 2
    return study


@pytest.fixture
def study(original, tmp_path):
    return original.copied(tmp_path / "study")


def reads(study):
    return pd.read_csv(study.folder / TABLE).query("variant == 'MINE'")["read"].sum()


def lose_times(study, ahead=0):
    """Give every file one time, as an archive may. That is the worst that a copy can do: no input is newer."""
    now = time.time() + ahead
    for path in study.folder.rglob("*"):
        os.utime(path, (now, now), follow_symlinks=False)


def test_a_change_that_a_dry_run_saw_outlives_the_times(study):
    study.edit(*RUIN_METHOD)
    study.append("reader.py", "changed = True")
    jobs = study.planned(TABLE, SCENES)
    expected = {("restore", "MINE"), ("read", "MINE"), ("tabulate_frontier", "")}
    assert jobs == expected | {("scan", ""), ("tabulate_scenes", "")}
    lose_times(study, ahead=3600)
    assert study.planned(TABLE, SCENES, *BY_TIME) == jobs
    shutil.rmtree(study.folder / ".snakemake")
    lose_times(study)
    study.run(TABLE)
    assert reads(study) == 0


def test_a_change_outlives_the_times_and_the_files_between_it_and_the_table(study):
    study.append("blur.py", "changed = True")
    study.planned(TABLE)
    for folder in ("results/work", "results/outcomes", ".snakemake"):
        shutil.rmtree(study.folder / folder)
    lose_times(study)
    assert computed(study.planned(TABLE)) == {"degrade", "U", "MINE"}


def test_a_table_follows_its_outcomes_and_old_files_that_come_back_are_made_again(study, original):
    study.edit(*RUIN_METHOD)
    study.run(OUTCOMES)
    lose_times(study)
    study.run(TABLE)
    assert reads(study) == 0

    # As `git checkout` and `rsync` leave them: old files with new times, beside a .snakemake/ that vouches for them.
    shutil.copy(original.folder / TABLE, study.folder / TABLE)
    assert study.planned(TABLE, *BY_TIME) == {("tabulate_frontier", "")}
    shutil.copytree(original.folder / "results", study.folder / "results", dirs_exist_ok=True)
    lose_times(study)
    assert computed(study.planned(TABLE, *BY_TIME)) == {"MINE"}


def test_sound_results_outlive_a_dry_run_and_a_copy_but_not_their_receipts(study):
    assert study.planned(TABLE, "--config", "seed=6")
    assert not study.planned(TABLE, SCENES)
    shutil.rmtree(study.folder / ".snakemake")
    lose_times(study)
    assert not study.planned(TABLE, SCENES)
    shutil.rmtree(study.folder / "results/receipts")  # Earlier releases wrote none.
    assert computed(study.planned(TABLE)) == {"generate", "degrade", "U", "MINE"}


def test_touch_keeps_results_in_a_copy_too_but_nothing_of_them_enters_the_cache(study, tmp_path):
    (cache := tmp_path / "cache").mkdir()
    study.environment["SNAKEMAKE_OUTPUT_CACHE"] = str(cache)
    study.edit(*RUIN_NOISE)
    study.run(TABLE, "--touch")
    shutil.rmtree(study.folder / ".snakemake")
    lose_times(study)
    assert "Nothing to be done" in study.run(TABLE, "--cache")
    assert reads(study) == 2

    # The denoised images are new files, but come from the kept ones.
    study.edit("small.yaml", "function: restore", "function: restore\n  input: denoised")
    printed = study.run(TABLE, "--cache", "--forcerun", "restore", fails=True)
    assert "frontier-smear/degraded.npz, which was kept despite a change" in printed
    assert not list(cache.iterdir())
    study.run(TABLE, "--cache", "--forceall")
    assert (reads(study), len(list(cache.iterdir()))) == (0, 1)


def test_results_from_the_cache_are_sound_until_their_recipe_changes(study, original, tmp_path):
    (cache := tmp_path / "cache").mkdir()
    other = original.copied(tmp_path / "other")
    for each in (other, study):
        each.environment["SNAKEMAKE_OUTPUT_CACHE"] = str(cache)
        each.edit(*RUIN_METHOD)
        printed = each.run(OUTCOMES, "--cache")
    assert "Symlinking output file" in printed and "Moving output file" not in printed
    assert not study.planned(OUTCOMES)
    without_images = study.copied(tmp_path / "without images")
    shutil.rmtree(without_images.folder / "results/work")
    assert not without_images.planned(OUTCOMES)

    study.append("method.py", "changed = True")
    study.planned(OUTCOMES)
    lose_times(study)
    os.utime(next(cache.iterdir()), (1, 1))
    assert ("restore", "MINE") in study.planned(OUTCOMES, *BY_TIME)


def test_the_output_of_an_inherited_rule_is_audited_too(study):
    mine = "results/tables/mine.csv"
    outputs = f'"{mine}", "results/tables/my_limits.csv"'
    study.append("Snakefile", f"use rule tabulate_frontier as mine with:\n    output: {outputs}")
    study.run(mine)
    study.edit(*RUIN_METHOD)
    study.run(TABLE)
    lose_times(study)
    study.run(mine)
    assert study.contents([mine]) == study.contents([TABLE])
    assert not study.planned(mine, TABLE)


def test_an_edit_that_keeps_a_files_size_and_time_reaches_its_result(study):
    """Python takes those two as proof that its compiled copy of a module is still good."""
    study.environment.pop("PYTHONDONTWRITEBYTECODE", None)
    (study.folder / "method.py").write_text("from helper import restore\n")
    for factor in "10":
        (study.folder / "helper.py").write_text(OWN_CODE["method.py"].replace("1", factor))
        os.utime(study.folder / "helper.py", (1e9, 1e9))
        study.run(TABLE)
    assert reads(study) == 0


def test_a_storage_plugin_is_refused_at_once(tmp_path):
    study = fresh(tmp_path)
    (tmp_path / "plugins/snakemake_storage_plugin_mock").mkdir(parents=True)
    (tmp_path / "plugins/snakemake_storage_plugin_mock/__init__.py").write_text(
        "from snakemake_interface_storage_plugins.storage_object import StorageObjectRead, StorageObjectWrite\n"
        "from snakemake_interface_storage_plugins.storage_provider import StorageProviderBase\n"
        "class StorageProvider(StorageProviderBase): ...\n"
        "class StorageObject(StorageObjectRead, StorageObjectWrite): ...\n"
        "StorageProvider.__abstractmethods__ = frozenset()\n"
        "StorageProvider.is_valid_query = classmethod(lambda cls, query: True)\n"
    )
    study.environment["PYTHONPATH"] = os.pathsep.join(["plugins", os.environ.get("PYTHONPATH", "")])
    printed = study.run("--default-storage-provider", "mock", "--default-storage-prefix", "far", fails=True)
    assert printed.splitlines()[-1].startswith("qrdeblur: the study needs a file system that")
    assert not (tmp_path / "results/recipes").exists()
