"""A blur as the picture has it, apart from any guess at the code under it."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader import quads
from qrdeblur.reader.pyramid import Pyramid
from qrdeblur.reader.quads import Quad

FLOOR = 0.08  # of a kernel's peak; what lies below is mostly the fit's noise
BALANCE = 2e-3  # the power of the noise and of the kernel's error, against the code's
FINEST = 0.45  # cycles a module, beyond which a code holds little
GAMMA = 2.2


@dataclass(frozen=True, eq=False)
class Smear:
    """A square kernel, and the 2 × 2 matrix that takes a step of its pixels to a step of the picture's."""

    kernel: NDArray[np.float64]
    axes: NDArray[np.float64]

    def on(self, axes: NDArray, reach: int) -> NDArray[np.float64]:
        """The kernel, cleaned and of unit mass, on pixels with other `axes`, up to `reach` from its middle."""
        clean = np.maximum(self.kernel - FLOOR * self.kernel.max(), 0).astype(np.float32)
        at = (
            quads.lattice(np.arange(-reach, reach + 1)) @ np.linalg.solve(self.axes, axes).T + len(clean) // 2
        )
        x, y = np.moveaxis(at.astype(np.float32), 2, 0)
        kernel = np.asarray(cv2.remap(clean, x, y, cv2.INTER_LINEAR), np.float64) + 1e-12
        return kernel / kernel.sum()

    def undone(self, pyramid: Pyramid, quad: Quad, pitch: float) -> Pyramid:
        """A view of a place after Wiener deconvolution. Its code has about `pitch` pixels a module."""
        part = pyramid.around(quad, largest=170)
        light = (part.levels[0].clip(0) / 255) ** GAMMA
        reach = int(len(self.kernel) * np.linalg.norm(self.axes, 2) / part.scale / 2) + 1
        # The picture fades to its mean beyond the edge, so that the transform's wrapping makes no seam.
        padded = np.pad(light - light.mean(), 2 * reach, mode="linear_ramp")
        shape = [cv2.getOptimalDFTSize(side) for side in padded.shape]
        transfer = np.fft.rfft2(self.on(np.eye(2) * part.scale, reach), shape)
        frequency = np.hypot.outer(np.fft.fftfreq(shape[0]), np.fft.rfftfreq(shape[1])) * pitch / part.scale
        wiener = transfer.conj() / (abs(transfer) ** 2 + BALANCE * (1 + (frequency / FINEST) ** 6))
        sharp = np.fft.irfft2(np.fft.rfft2(padded, shape) * wiener, shape)[reach:, reach:] + light.mean()
        view = 200 * (sharp[: len(light), : light.shape[1]] / light.max()).clip(0.02, 1.2) ** 0.75
        return Pyramid(view.astype(np.float32), part.origin, part.scale)
