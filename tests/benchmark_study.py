"""The default study's processor time at HEAD, against that at another commit. Run it with `make benchmark-study`.

Each runs from a fresh copy, compiling included. They run at once, since a shared machine's speed drifts by more than
a change is likely to cost. The copies are kept if a folder is given after the commit.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

from compare_reader import processor_seconds
from qrdeblur.study.analysis.counts import KEY

ROOT = Path(__file__).parents[1]


def run_study(commit, folder):
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", "--detach", commit], cwd=folder, check=True)
    before = processor_seconds()
    with (folder / "snakemake.log").open("w") as log:
        subprocess.run(
            [sys.executable, "-m", "snakemake", "--cores", "4"],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(folder / "workflow")},
            stderr=log,
            check=True,
        )
    seconds = processor_seconds() - before
    size = sum(path.stat().st_size for path in (folder / "results").rglob("*"))
    print(f"{commit}: {seconds:.0f} processor-seconds, {size / 1e9:.1f} GB", flush=True)
    return seconds, pd.read_csv(folder / "results/tables/readability.csv")


def main(other, folder):
    with ProcessPoolExecutor(2) as pool:  # Each process counts only its own children's time.
        runs = pool.map(run_study, [other, "HEAD"], [folder / "other", folder / "head"])
        (old_seconds, old), (seconds, new) = runs
    print(f"HEAD takes {seconds / old_seconds:.2f} of the processor time")
    both = old.merge(new, on=KEY, suffixes=("_other", "_head"))
    both["moved"] = (both["read_head"] - both["read_other"]).abs()
    print(both.groupby("variant")[["trials_head", "read_other", "read_head", "moved"]].sum().to_string())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(sys.argv[2] if sys.argv[2:] else scratch).resolve())
