"""Lay out a study in a folder of the user's. The folder gets the files that users edit, and no rules."""

from contextlib import suppress
from pathlib import Path

from qrdeblur.errors import QRDeblurError
from qrdeblur.study.old_folders import COPIED_FILES, is_old
from qrdeblur.study.template import TEMPLATE

MANUAL = TEMPLATE / "README.md"
OLD_RULES = "rules-0.1.0"
DEFAULT_PROFILE = "profiles/default/config.yaml"
USERS_FILES = (
    "config.yaml",
    "data/closest.yaml",
    "data/codes.csv",
    "data/paper_table1.csv",
    "data/pictures/README.md",
    DEFAULT_PROFILE,
    "results/README.md",
    "workflow/profiles/slurm/config.yaml",
)
SNAKEFILE = """\
# The study's rules come from the installed qrdeblur. Rules of your own can follow them.
from qrdeblur.study.workflow import SNAKEFILE


include: SNAKEFILE


rule default:
    \"""What plain `snakemake` makes.\"""
    input:
        rules.all.input,
"""
README = f"""\
# A qrdeblur study

Run `snakemake --cores 8` in this folder. It writes the figures and tables to `results/`.

The settings are in `config.yaml`, and the QR codes are listed in `data/codes.csv`. The rules come from the
installed qrdeblur, so upgrading the package upgrades them.

The manual is installed with the package, and starts at `{MANUAL}`.
Pages such as `docs/config.md` lie beside that file. If the package has moved, this command prints its place:

    python -c "from qrdeblur.cli.scaffold import MANUAL; print(MANUAL)"
"""


def lay_out(folder: Path) -> None:
    """Nothing is written if that would change a file already there."""
    files = {"Snakefile": SNAKEFILE.encode()} | {name: (TEMPLATE / name).read_bytes() for name in USERS_FILES}
    try:
        if is_old(folder / "Snakefile"):
            raise QRDeblurError(
                f"{folder} already holds a study of qrdeblur 0.1.0; run it as it is, or add --upgrade"
            )
        for name, contents in files.items():
            if (folder / name).exists() and (folder / name).read_bytes() != contents:
                raise QRDeblurError(
                    f"{folder / name} is already there, with other contents; choose another folder"
                )
        _add(folder, files)
    except OSError as error:
        raise QRDeblurError(f"cannot lay out the study in {folder}: {error.strerror}") from None


def upgrade(folder: Path) -> Path | None:
    """Add the default profile, and move the first release's Snakefile and rules aside. Return their new place."""
    kept = folder / OLD_RULES
    try:
        if not (folder / "Snakefile").is_file():
            raise QRDeblurError(f"there is no study in {folder} to upgrade; leave out --upgrade to make one")
        _add(folder, {DEFAULT_PROFILE: (TEMPLATE / DEFAULT_PROFILE).read_bytes()})
        if not is_old(folder / "Snakefile"):
            return None
        # The Snakefile goes last, so that an interrupted upgrade can be run again.
        names = [name for name in (*COPIED_FILES, "Snakefile") if (folder / name).exists()]
        if taken := [name for name in names if (kept / name).exists()]:
            raise QRDeblurError(f"{kept / taken[0]} is in the way; rename {kept}, and try again")
        for name in names:
            (kept / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).rename(kept / name)
        _add(folder, {"Snakefile": SNAKEFILE.encode()})
    except OSError as error:
        raise QRDeblurError(f"cannot upgrade the study in {folder}: {error.strerror}") from None
    for emptied in {(folder / name).parent for name in COPIED_FILES}:
        with suppress(OSError):  # It holds files of the user's.
            emptied.rmdir()
    return kept


def _add(folder: Path, files: dict[str, bytes]) -> None:
    for name, contents in (files | {"README.md": README.encode(errors="replace")}).items():
        if not (folder / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(contents)
