"""Degrade clean codes. An image depends on the study's seed and its own parameters, and on nothing else."""

from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qrdeblur.errors import QRDeblurError
from qrdeblur.simulate import degrade, kernels, off_model
from qrdeblur.simulate.seeds import generator_for
from qrdeblur.study import store
from qrdeblur.study.inputs.cells import PAPER_BLURS, Cell, Trials
from qrdeblur.study.inputs.settings import OwnDegradation
from qrdeblur.study.stages.functions import blaming, load_function
from qrdeblur.study.stages.generate import load_codes
from qrdeblur.symbol import QUIET_ZONE, Image

Own = dict[str, OwnDegradation]
_loaded = cache(load_function)


@dataclass(frozen=True)
class Camera:
    """The config's `seed` and `degradation`, the user's own blurs and noises, and how it departs from the model."""

    seed: int
    motion_angle: float
    border: degrade.Border
    normalise: degrade.Normalisation
    own_blurs: Own = field(default_factory=dict)
    own_noises: Own = field(default_factory=dict)
    condition: off_model.Condition = "on_model"

    def generator(self, cell: Cell, realisation: int, purpose: str) -> np.random.Generator:
        return generator_for(self.seed, *cell, realisation, purpose)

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
        own = self.own_blurs[cell.blur]
        kernel = _call(own, size, self.generator(cell, realisation, "kernel"))
        if kernel.ndim != 2 or not kernel.sum() > 0:
            raise QRDeblurError(f"{own.reference} must return a 2-D kernel whose sum is positive")
        return np.pad(kernel, [(0, 1 - side % 2) for side in kernel.shape]) / kernel.sum()

    def blur(self, clean: Image, cell: Cell, realisation: int) -> Image:
        return degrade.blur(clean, self.kernel(cell, realisation), border=self.border)

    def add_noise(self, blurred: Image, cell: Cell, realisation: int, purpose: str = "noise") -> Image:
        rng = self.generator(cell, realisation, purpose)
        if own := self.own_noises.get(cell.noise):
            noisy = _call(own, blurred.clip(0, 1), cell.noise_level, rng)
            if noisy.shape != blurred.shape:
                raise QRDeblurError(f"{own.reference} must return an image of the shape that it was given")
        else:
            noisy = degrade.NOISES[cell.noise](blurred, cell.noise_level, rng)
        return degrade.normalise(noisy, self.normalise)

    def photograph(self, clean: Image, cell: Cell, realisation: int, purpose: str = "noise") -> Image:
        return self.add_noise(self.blur(clean, cell, realisation), cell, realisation, purpose)


def degrade_batch(
    code_files: list[Path], output: Path, trials: Trials, camera: Camera, pitch: int, quiet_zone: int
) -> None:
    codes = load_codes(code_files)

    @lru_cache(maxsize=1)
    def blurred(cell: Cell, realisation: int) -> Image:
        clean = np.pad(codes[cell.code][0], (quiet_zone - QUIET_ZONE) * pitch, constant_values=1)
        rng = camera.generator(cell, realisation, "print")
        sharp = off_model.printed(clean, camera.condition, pitch, quiet_zone, rng)
        return off_model.toned(camera.blur(sharp, cell, realisation), camera.condition)

    def image(cell: Cell, realisation: int) -> Image:
        # The paper's kernels are not random, so all noises and realisations share one convolution.
        shared = cell.blur in PAPER_BLURS
        sharp = blurred(cell._replace(noise="", noise_level=0), 0) if shared else blurred(cell, realisation)
        return camera.add_noise(sharp, cell, realisation)

    store.write_images(output, ((str(index), image(*trial)) for index, trial in enumerate(trials)))


def _call(own: OwnDegradation, *arguments: Any) -> NDArray:
    with blaming(own.reference):
        result = np.asarray(_loaded(own.reference)(*arguments, **own.settings), float)
    if not np.isfinite(result).all():
        raise QRDeblurError(f"{own.reference} must return an array of finite numbers")
    return result
