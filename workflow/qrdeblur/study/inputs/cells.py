"""Cells of the parameter grid, and Table I's notation for them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from qrdeblur.errors import QRDeblurError

NOISE_SYMBOLS = {"gaussian": "G", "uniform": "U", "salt_pepper": "Sa", "speckle": "Sp"}
PAPER_BLURS = ("gaussian", "motion")
FRONTIER_BLURS = ("wide_gaussian", "defocus", "any_motion", "shake")
LARGEST_BLUR = 151
_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"


class Cell(NamedTuple):
    """One code under one blur and one noise. Sizes are in pixels; `blur_sigma` is 0 but for Gaussian blur."""

    code: int
    blur: str
    blur_size: int
    blur_sigma: float
    noise: str
    noise_level: float

    @property
    def blur_label(self) -> str:
        return (
            f"G({self.blur_size},{self.blur_sigma:g})" if self.blur == "gaussian" else f"M({self.blur_size})"
        )

    @property
    def noise_label(self) -> str:
        return f"{NOISE_SYMBOLS[self.noise]}({self.noise_level:g})"

    def __str__(self) -> str:
        return f"Code {self.code}, {self.blur_label}, {self.noise_label}"


def make_cell(code: int, blur: str, size: int, sigma: float, noise: str, level: float) -> Cell:
    """A checked cell. Its types are fixed, so that 1 and 1.0 seed the same noise."""
    if not 1 <= size <= LARGEST_BLUR:
        raise QRDeblurError(f"a blur's size runs from 1 to {LARGEST_BLUR} pixels, not {size}")
    if blur == "gaussian" and (size % 2 == 0 or sigma <= 0):
        raise QRDeblurError(
            f"a Gaussian blur needs an odd size and a positive sigma, not {size} and {sigma:g}"
        )
    if noise == "salt_pepper" and level > 1:
        raise QRDeblurError(f"the density of salt and pepper is at most 1, not {level:g}")
    return Cell(int(code), blur, int(size), float(sigma), noise, float(level))


def parse_cell(text: str) -> Cell:
    """A cell from text such as `7 G(19,3) Sa(0.2)` or `2 M(11) G(0.1)`."""
    pattern = rf"(\d+)(?:G\((\d+),{_NUMBER}\)|M\((\d+)\))(G|U|Sa|Sp)\({_NUMBER}\)"
    if not (match := re.fullmatch(pattern, "".join(text.split()))):
        raise QRDeblurError(
            f"cannot read {text!r}; give a code's number, a blur G(size,sigma) or M(length), and a noise "
            "G(...), U(...), Sa(...) or Sp(...), as in '7 G(19,3) Sa(0.2)'"
        )
    code, size, sigma, length, symbol, level = match.groups()
    noise = next(name for name, short in NOISE_SYMBOLS.items() if short == symbol)
    return make_cell(
        int(code),
        "gaussian" if size else "motion",
        int(size or length),
        float(sigma or 0),
        noise,
        float(level),
    )


@dataclass(frozen=True)
class Trials:
    """Each of some cells at each of some realisations, in the order in which a batch's files hold them."""

    cells: tuple[Cell, ...]
    realisations: range

    def __iter__(self) -> Iterator[tuple[Cell, int]]:
        return ((cell, realisation) for cell in self.cells for realisation in self.realisations)

    @property
    def codes(self) -> list[int]:
        return sorted({cell.code for cell in self.cells})

    def first(self, count: int) -> "Trials":
        """Every cell at its first `count` realisations."""
        return Trials(self.cells, self.realisations[:count])

    def as_record(self) -> dict[str, Any]:
        return {"cells": self.cells, "realisations": [self.realisations.start, self.realisations.stop]}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Trials":
        return cls(tuple(Cell(*fields) for fields in record["cells"]), range(*record["realisations"]))
