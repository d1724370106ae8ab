"""Printed labels: a code as a designer styles it and a printer spoils it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import cv2
import numpy as np
import zxingcpp
from numpy.typing import NDArray

from qrdeblur.simulate.clutter import write_lines
from qrdeblur.simulate.wear import Wear
from qrdeblur.symbol import FINDER, Modules, size_of

Shape = Literal["square", "round", "rounded", "diamond", "bars"]
Colour = float | tuple[float, float, float]  # reflectance in linear light

_EXPONENTS = {"round": 2.0, "rounded": 3.5, "diamond": 1.0}  # of the superellipse


@dataclass(frozen=True)
class Label:
    """A code on its piece of paper. Lengths are in modules.

    Attributes:
        version: The least version; a longer payload gets a larger one.
        margin: The blank paper around the symbol.
        caption: Whether text stands right beyond the margin.
        frame: The width of a line of ink around the margin.
        ink, paper: A light ink on a dark paper makes an inverted code.
        shape, fill: The outline of each data module, and its width.
        finder: The outline of the finders' rings.
        logo: The width of a picture over the middle, as a share of the symbol's.
        artwork: How strongly a picture shows between the modules, if `fill` leaves room, from 0 to 1.
        spread: How far the ink has run on every side; negative if it has shrunk.
        dead_lines: The number of lines that a thermal head left blank, each `line_width` wide.
        slips: The number of times that the printer's feed slipped by `line_width`.
        blot: The width of a blot of ink, or of a scraped patch, as a share of the symbol's.
        inset: A smaller label that is printed over the middle, with a third of the symbol's width.
        beneath, seam: A label of the same size that shows on one side of a line, and the width over which it
            fades in: next to none for a label that is peeled off, and much for a screen that changes.
    """

    payload: str
    version: int = 1
    level: str = "M"
    mask: int = 0
    margin: float = 4.0
    caption: bool = False
    ink: Colour = 0.06
    paper: Colour = 0.8
    mirrored: bool = False
    shape: Shape = "square"
    fill: float = 1.0
    finder: Shape = "square"
    missing_finder: bool = False
    logo: float = 0.0
    artwork: float = 0.0
    spread: float = 0.0
    dead_lines: int = 0
    slips: int = 0
    line_width: float = 0.5
    blot: float = 0.0
    inset: "Label | None" = None
    beneath: "Label | None" = None
    seam: float = 0.1
    frame: float = 0.0
    wear: Wear = field(default_factory=Wear)

    @property
    def payloads(self) -> list[str]:
        """Of every code that shows."""
        return [label.payload for label in (self, self.inset, self.beneath) if label]

    @cached_property
    def modules(self) -> Modules:
        """The symbol as printed, without its margin."""
        options = {"ec_level": self.level, "data_mask": self.mask}
        symbol = _encoded(self.payload, **options)
        if len(symbol) < size_of(self.version):
            symbol = _encoded(self.payload, version=self.version, **options)
        return symbol.T if self.mirrored else symbol

    @property
    def size(self) -> int:
        return len(self.modules)

    @property
    def inverted(self) -> bool:
        return bool(np.mean(self.ink) > np.mean(self.paper))

    def draw(self, pitch: float, rng: np.random.Generator) -> NDArray[np.float32]:
        """The ink's coverage, from 0 to 1, on a square with the symbol in its middle.

        The drawing is fine enough for `pitch` pixels a module, and `cell(pitch)` gives its own.
        """
        cell = self.cell(pitch)
        ink = self._modules(cell, rng)
        if self.finder != "square" or self.shape != "square" or self.fill < 1 or self.missing_finder:
            self._finders(ink, cell, rng)
        if self.logo:
            _logo(ink, self.logo, rng)
        if self.blot:
            _blot(ink, self.blot, rng)
        if self.inset:
            _inset(ink, self.inset.modules)
        if self.beneath:
            ink = _parted(ink, self.beneath._modules(cell, rng), self.seam * cell, rng)
        if self.slips or self.dead_lines:
            ink = self._misprinted(ink, max(1, round(self.line_width * cell)), rng)
        margin = round(self.margin * cell)
        if self.frame:
            ink = np.pad(np.pad(ink, margin), max(1, round(self.frame * cell)), constant_values=255)
            margin = 2 * cell
        border = margin + round(self.caption * rng.uniform(0.3, 0.6) * len(ink))
        sheet = np.zeros((len(ink) + 2 * border,) * 2, np.uint8)
        if self.caption:
            _caption(sheet, border - margin, len(ink), rng)
        sheet[border : border + len(ink), border : border + len(ink)] = ink
        if reach := round(abs(self.spread) * cell):
            grow = cv2.dilate if self.spread > 0 else cv2.erode
            sheet = np.asarray(grow(sheet, np.ones((2 * reach + 1,) * 2, np.uint8)), np.uint8)
        return sheet * np.float32(1 / 255)

    def cell(self, pitch: float) -> int:
        plain = self.shape == self.finder == "square" and self.fill == 1
        sound = not (self.spread or self.dead_lines or self.slips or self.inset)
        return int(np.clip(np.ceil(1.5 * pitch), 2 if plain and sound else 6, 16))

    def _modules(self, cell: int, rng: np.random.Generator) -> NDArray[np.uint8]:
        dark = (self.modules < 0).astype(np.uint8).repeat(cell, 0).repeat(cell, 1)
        stamp = np.tile(_stamp(self.shape, self.fill, cell), (self.size, self.size))
        if not self.artwork:
            return dark * stamp
        coarse = rng.random((int(rng.integers(3, 9)),) * 2, np.float32)
        picture = cv2.resize(coarse, dark.shape, interpolation=cv2.INTER_CUBIC).clip(0, 1)
        return (dark * stamp + (255 - stamp) * self.artwork * picture).astype(np.uint8)

    def _finders(self, ink: NDArray, cell: int, rng: np.random.Generator) -> None:
        side, shape = FINDER * cell, "square" if self.finder == "bars" else self.finder
        outer, gap, centre = (_stamp(shape, width / FINDER, side).astype(int) for width in (7, 5, 3))
        missing = rng.integers(3) if self.missing_finder else None
        for number, corner in enumerate((ink, ink[:, ::-1], ink[::-1])):
            corner[: side + cell, : side + cell] = 0
            if number != missing:
                corner[:side, :side] = outer - gap + centre

    def _misprinted(self, ink: NDArray, width: int, rng: np.random.Generator) -> NDArray[np.uint8]:
        side = len(ink)
        for start in rng.integers(0, side - width, self.dead_lines):
            ink[:, start : start + width] = 0
        if self.slips:
            rows = (np.arange(1, self.slips + 1) + rng.uniform(-0.3, 0.3, self.slips)) / (self.slips + 1)
            longer = np.insert(ink, (rows * side).astype(int).repeat(width), 0, axis=0)
            ink = cv2.resize(longer, (side, side), interpolation=cv2.INTER_AREA)
        return ink.T if rng.random() < 0.5 else ink


def _encoded(payload: str, **options: object) -> Modules:
    written = zxingcpp.create_barcode(payload, zxingcpp.BarcodeFormat.QRCode, **options)
    return np.where(np.array(written.to_image(scale=1, add_quiet_zones=False)), 1, -1).astype(np.int8)


def _stamp(shape: Shape, fill: float, side: int) -> NDArray[np.uint8]:
    """A shape that spans `fill` of a square of `side` pixels, with smooth edges."""
    x = np.abs(np.arange(side) - (side - 1) / 2)
    if power := _EXPONENTS.get(shape):
        distance = (x**power + x[:, None] ** power) ** (1 / power)
    else:
        distance = np.maximum.outer(x * (shape == "square"), x)
    return np.rint(255 * np.clip(fill * side / 2 + 0.5 - distance, 0, 1)).astype(np.uint8)


def _logo(ink: NDArray, share: float, rng: np.random.Generator) -> None:
    reach, middle = max(1, round(share * len(ink) / 2)), len(ink) // 2
    patch = np.full((2 * reach, 2 * reach), rng.choice([0, 0, 120, 255]), np.uint8)
    for _ in range(rng.integers(1, 4)):
        centre = (reach + rng.uniform(-0.3, 0.3, 2) * reach).astype(int).tolist()
        cv2.circle(patch, centre, int(rng.uniform(0.3, 0.85) * reach), int(rng.integers(256)), -1)
    ink[middle - reach : middle + reach, middle - reach : middle + reach] = patch


def _blot(ink: NDArray, share: float, rng: np.random.Generator) -> None:
    centre = (len(ink) * rng.uniform(0.3, 0.7, 2)).astype(int).tolist()
    cv2.circle(ink, centre, round(share * len(ink) / 2), int(rng.choice([0, 255])), -1)


def _inset(ink: NDArray, modules: Modules) -> None:
    third, dark = len(ink) // 3, np.pad(modules < 0, 2).astype(np.uint8).repeat(8, 0).repeat(8, 1)
    ink[third : 2 * third, third : 2 * third] = cv2.resize(
        255 * dark, (third, third), interpolation=cv2.INTER_AREA
    )


def _parted(first: NDArray, second: NDArray, seam: float, rng: np.random.Generator) -> NDArray[np.uint8]:
    y, x = np.indices(first.shape) - len(first) / 2
    angle = rng.uniform(0, 2 * np.pi)
    across = x * np.cos(angle) + y * np.sin(angle) + len(first) * rng.uniform(-0.25, 0.25)
    share = (across / seam + 0.5).clip(0, 1)
    return np.rint(share * first + (1 - share) * second).astype(np.uint8)


def _caption(sheet: NDArray, depth: int, symbol: int, rng: np.random.Generator) -> None:
    for turn in rng.permutation(4)[: rng.integers(1, 5)]:
        strip = np.zeros((depth, len(sheet)), np.uint8)
        write_lines(strip, symbol * rng.uniform(0.1, 0.3), 255, rng)
        side = np.rot90(sheet, int(turn))[:depth]
        np.maximum(side, strip[::-1, ::-1], out=side)
