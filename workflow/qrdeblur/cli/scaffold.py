"""`qrdeblur init`: lay out the study in a folder of the user's."""

import shutil
from pathlib import Path

from qrdeblur.errors import QRDeblurError

# pyproject.toml puts the same files into the wheel.
PARTS = (
    "Snakefile",
    "config.yaml",
    "envs",
    "data/codes.csv",
    "data/paper_table1.csv",
    "data/pictures/README.md",
    "results/README.md",
    "workflow/rules",
    "workflow/scripts",
    "workflow/schemas",
    "workflow/profiles",
    "workflow/report",
)


def lay_out(folder: Path) -> None:
    """Copy the workflow into `folder`. Nothing is written if that would change a file already there."""
    package = Path(__file__).resolve().parents[1]
    source = package / "template" if (package / "template").is_dir() else package.parents[1]
    files = [
        path.relative_to(source)
        for part in PARTS
        for path in [source / part, *(source / part).rglob("*")]
        if path.is_file() and "__pycache__" not in path.parts
    ]
    try:
        for file in files:
            if (folder / file).exists() and (folder / file).read_bytes() != (source / file).read_bytes():
                raise QRDeblurError(
                    f"{folder / file} is already there, with other contents; choose another folder"
                )
        for file in files:
            if not (folder / file).exists():
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source / file, folder / file)
    except OSError as error:
        raise QRDeblurError(f"cannot lay out the study in {folder}: {error.strerror}") from None
