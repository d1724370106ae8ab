"""Degrade clean codes. An image depends on the study's seed and its own parameters, and on nothing else."""

import hashlib
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from qrdeblur.simulate import degrade, kernels
from qrdeblur.study import store
from qrdeblur.study.inputs.cells import Cell, Trials
from qrdeblur.study.inputs.settings import Degradation
from qrdeblur.study.stages.generate import load_codes
from qrdeblur.symbol import Image


@dataclass(frozen=True)
class Camera:
    """The config's `seed` and `degradation`."""

    seed: int
    motion_angle: float
    border: degrade.Border
    normalise: degrade.Normalisation

    def generator(self, cell: Cell, realisation: int, purpose: str) -> np.random.Generator:
        digest = hashlib.sha256(repr((self.seed, *cell, realisation, purpose)).encode()).digest()
        return np.random.default_rng(int.from_bytes(digest))

    def kernel(self, cell: Cell, realisation: int) -> NDArray:
        size = cell.blur_size
        match cell.blur:
            case "gaussian":
                return kernels.gaussian(size, cell.blur_sigma)
            case "motion":
                return kernels.motion(size, self.motion_angle)
            case "wide_gaussian":  # As wide, by its second moment, as a disc of this diameter.
                return kernels.gaussian(2 * round(0.75 * size) + 1, size / 4)
            case "defocus":
                return kernels.defocus(size)
            case "any_motion":
                return kernels.motion(size, self.generator(cell, realisation, "kernel").uniform(0, 180))
            case "shake":
                return kernels.shake(size, rng=self.generator(cell, realisation, "kernel"))
        raise ValueError(f"unknown blur {cell.blur!r}")

    def blur(self, clean: Image, cell: Cell, realisation: int) -> Image:
        return degrade.blur(clean, self.kernel(cell, realisation), border=self.border)

    def add_noise(self, blurred: Image, cell: Cell, realisation: int, purpose: str = "noise") -> Image:
        noisy = degrade.NOISES[cell.noise](
            blurred, cell.noise_level, self.generator(cell, realisation, purpose)
        )
        return degrade.normalise(noisy, self.normalise)

    def photograph(self, clean: Image, cell: Cell, realisation: int, purpose: str = "noise") -> Image:
        return self.add_noise(self.blur(clean, cell, realisation), cell, realisation, purpose)


def degrade_batch(
    inputs: list[Path], outputs: list[Path], trials: Trials, seed: int, degradation: Degradation
) -> None:
    codes, camera = load_codes(inputs), Camera(seed, **asdict(degradation))

    @lru_cache(maxsize=1)
    def blurred(cell: Cell, realisation: int) -> Image:
        return camera.blur(codes[cell.code][0], cell, realisation)

    def image(cell: Cell, realisation: int) -> Image:
        # The paper's kernels are not random, so a cell's realisations share one convolution.
        kernel_number = 0 if cell.blur in ("gaussian", "motion") else realisation
        return camera.add_noise(blurred(cell, kernel_number), cell, realisation)

    store.write_images(outputs[0], ((str(index), image(*trial)) for index, trial in enumerate(trials)))
