"""The two tables in data/: the catalogue of codes, and the paper's Table I."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qrdeblur.errors import QRDeblurError
from qrdeblur.study.inputs.cells import Cell, parse_cell
from qrdeblur.study.inputs.codes import LEVELS, MASKS, Code, is_for_training, smallest_version
from qrdeblur.study.inputs.spreadsheet import load_sheet, located, whole_number

PAPER_VARIANTS = ("U", "D", "UPSF", "FPSF")


class PaperRow(NamedTuple):
    """A row of Table I: its cell, as corrected and as printed, and the paper's counts of ten."""

    corrected: Cell
    printed: Cell
    counts: dict[str, int]
    lambda1: str

    @classmethod
    def from_record(cls, record: list) -> "PaperRow":
        corrected, printed, counts, lambda1 = record
        return cls(Cell(*corrected), Cell(*printed), counts, lambda1)

    def cell(self, noise: str) -> Cell:
        """The row's cell, where `noise` is the config's `table.noise`."""
        return self.printed if noise == "printed" else self.corrected


class TableLayout(NamedTuple):
    """What our Table I needs beside the outcomes: its rows and their noise, the fixed λ1, and the values swept."""

    rows: Sequence[PaperRow]
    noise: str
    lambda1: float
    sweep: tuple[float, ...]


class Candidate(NamedTuple):
    """An interpretation in the search: its batch, its options, its table's noise, and what each λ1 is scaled to."""

    batch: str
    options: dict[str, object]
    noise: str
    sweep: dict[float, float]


def load_catalogue(path: Path) -> dict[int, Code]:
    codes = {}
    for place, row in load_sheet(path, ["code", "version", "level", "payload"], optional=["mask"]):
        with located(place):
            number = whole_number(row, "code", 1, 9999)
            if number in codes:
                raise QRDeblurError(f"code {number} is listed twice; give each row its own number")
            version, level = whole_number(row, "version", 1, 40), row["level"].strip().upper()
            mask = whole_number(row, "mask", 0, MASKS - 1) if row["mask"].strip() else None
            codes[number] = _checked(Code(row["payload"], version, level, mask))
    return dict(sorted(codes.items()))


def load_paper_table(path: Path) -> list[PaperRow]:
    rows: list[PaperRow] = []
    for place, row in load_sheet(
        path, ["code", "blur", "noise", "printed_noise", *PAPER_VARIANTS, "lambda1"]
    ):
        with located(place):
            code = whole_number(row, "code", 1, 9999)
            corrected, printed = (
                parse_cell(f"{code} {row['blur']} {row[key]}") for key in ("noise", "printed_noise")
            )
            if any(corrected == other.corrected or printed == other.printed for other in rows):
                raise QRDeblurError(f"{corrected} is listed twice; remove one row")
            counts = {variant: whole_number(row, variant, 0, 10) for variant in PAPER_VARIANTS}
            rows.append(PaperRow(corrected, printed, counts, row["lambda1"].strip()))
    return rows


def _checked(code: Code) -> Code:
    if code.level not in LEVELS:
        raise QRDeblurError(f"level must be one of L, M, Q and H, not {code.level!r}")
    if not code.payload:
        raise QRDeblurError("the payload is empty; give the text that the code should hold")
    if is_for_training(code.payload):
        raise QRDeblurError("the payload is a training pair's, and methods may have learned it; use another")
    needed = smallest_version(code)
    if needed is None or needed > code.version:
        fix = f"use version {needed}, or shorten it" if needed else "no version holds it, so shorten it"
        raise QRDeblurError(
            f"the payload is too long for version {code.version} at level {code.level}; {fix}"
        )
    return code
