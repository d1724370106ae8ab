"""Read folders with a past commit and with the working tree, and name each code that was lost or gained.

Run it with `make compare-reader FOLDER=...`. It fails if a code was lost. What the past commit read is kept in
build/, and used again while the folder's files and the flags stay the same.
"""

import argparse
import hashlib
import io
import json
import os
import resource
import shlex
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def read(tree, folder, flags):
    """The records of `qrdeblur read --json`, and the processor time that they took."""
    before = processor_seconds()
    done = subprocess.run(
        [sys.executable, "-m", "qrdeblur", "read", "--json", "--quiet", *flags, "."],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(tree / "workflow")},
        capture_output=True,
    )
    if not done.stdout or done.returncode not in (0, 1, 2):
        sys.exit(f"{tree} could not read {folder}:\n{done.stderr.decode(errors='replace')}")
    records = [json.loads(line) for line in done.stdout.splitlines()]
    return {"records": records, "seconds": processor_seconds() - before}


def read_at(commit, folder, flags):
    files = sorted((str(path), path.stat().st_size, path.stat().st_mtime) for path in folder.rglob("*"))
    key = hashlib.sha256(repr((git("rev-parse", commit), files, flags)).encode()).hexdigest()
    kept = ROOT / "build/compare-reader" / f"{key[:20]}.json"
    if not kept.exists():
        with tempfile.TemporaryDirectory() as tree:
            with tarfile.open(fileobj=io.BytesIO(git("archive", commit, "workflow"))) as archive:
                archive.extractall(tree, filter="data")
            reading = read(Path(tree), folder, flags)
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(reading))
    return json.loads(kept.read_text())


def codes(reading):
    """By file and bytes, so that a payload whose text is now decoded better is the same code."""
    return Counter(
        (record["file"], code["base64"]) for record in reading["records"] for code in record["codes"]
    )


def compare(old, new):
    """A line for each code lost and for each gained."""
    texts = {
        code["base64"]: code["text"] for record in old["records"] + new["records"] for code in record["codes"]
    }
    return tuple(
        [f"{file!r}: {texts[data][:60]!r}" for file, data in sorted(difference.elements())]
        for difference in (codes(old) - codes(new), codes(new) - codes(old))
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--against", required=True, metavar="COMMIT")
    parser.add_argument("--flags", default="", help='more flags for `read`, as in --flags="--budget 60"')
    options = parser.parse_args()
    flags, any_lost = shlex.split(options.flags), False
    for folder in options.folders:
        if not folder.is_dir():
            parser.error(f"{folder} is not a folder")
        old, new = read_at(options.against, folder.resolve(), flags), read(ROOT, folder, flags)
        lost, gained = compare(old, new)
        for word, lines in (("lost", lost), ("gained", gained)):
            print(*(f"{word} {line}\n" for line in lines), sep="", end="")
        print(f"{folder}: {len(lost)} lost and {len(gained)} gained")
        for name, reading in ((options.against, old), ("the working tree", new)):
            late = sum(record["timed_out"] for record in reading["records"])
            print(
                f"  {name}: {codes(reading).total()} codes in {reading['seconds']:.0f} processor-seconds;",
                f"the budget cut {late} files short",
                flush=True,
            )
        any_lost |= bool(lost)
    return int(any_lost)


if __name__ == "__main__":
    sys.exit(main())
