"""What the tests of the study share: above all a study's folder, in which they run the real workflow."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pandas as pd
import yaml

from qrdeblur.cli.scaffold import lay_out
from qrdeblur.study.analysis.counts import CELL
from qrdeblur.study.inputs.cells import parse_cell

ROOT = Path(__file__).parents[1]
IMAGE_RULES = ("generate", "degrade", "denoise", "restore", "read")
MARKUP = "</script><script>broken=1</script><img id=injected src=x onerror=broken=2><!--<script>"


class Study:
    def __init__(self, folder, *options):
        self.folder, self.options = folder, options
        self.environment = dict(os.environ)
        if (folder / "library").exists():
            self.environment["PYTHONPATH"] = str(folder / "library/workflow")

    @classmethod
    def small(cls, folder):
        """tests/small.yaml with the example of docs/own-method.md, and its own copy of qrdeblur for a test to edit."""
        lay_out(folder)
        for part in ("workflow", "envs"):
            shutil.copytree(ROOT / part, folder / "library" / part)
        shutil.copy(ROOT / "Snakefile", folder / "library")
        shutil.copytree(ROOT / "tests/data", folder / "tests/data")
        manual = (ROOT / "docs/own-method.md").read_text(encoding="utf-8")
        code, entry = (
            re.findall(rf"```{language}\n(.*?)```", manual, re.S)[0] for language in ("python", "yaml")
        )
        (folder / yaml.safe_load(entry)["methods"][0]["file"]).write_text(code)
        (folder / "small.yaml").write_text((ROOT / "tests/small.yaml").read_text() + entry)
        return cls(folder, "--configfile", "small.yaml")

    @classmethod
    def archived(cls, name, folder):
        """A folder that an earlier release laid out and ran."""
        with tarfile.open(ROOT / "tests/release" / name) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)
        return cls(folder)

    def copied(self, folder):
        shutil.copytree(self.folder, folder, symlinks=True)
        return Study(folder, *self.options)

    def command(self, *arguments, cores=2):
        rate = "--max-jobs-per-timespan=100/1s"  # Snakemake waits out this span before it exits.
        return [sys.executable, "-m", "snakemake", *self.options, rate, "--cores", str(cores), *arguments]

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

    def append(self, name, text):
        with (self.folder / name).open("a", encoding="utf-8") as file:
            file.write(f"\n{text}\n")

    def contents(self, names):
        return [(self.folder / name).read_bytes() for name in names]


def users_files(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    made = {"results", ".snakemake", "__pycache__"}
    named = {path.relative_to(folder): path for path in paths}
    return {name.as_posix(): path.read_bytes() for name, path in named.items() if not made & set(name.parts)}


def computed(jobs):
    """Of the planned jobs that work on images, the variant, or else the rule."""
    return {variant or rule for rule, variant in jobs if rule in IMAGE_RULES}


def trials_of(cell, outcomes):
    """A table of trials, from marks such as "xx." for each variant and λ1."""
    rows = [
        (*parse_cell(cell), realisation, "table", variant, lambda1, mark == "x", False)
        for (variant, lambda1), marks in outcomes.items()
        for realisation, mark in enumerate(marks)
    ]
    return pd.DataFrame(rows, columns=[*CELL, "realisation", "batch", "variant", "lambda1", "read", "wrong"])
