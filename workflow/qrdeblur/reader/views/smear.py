"""A blur as the picture has it, apart from any guess at the code under it."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.simulate import kernels

FLOOR = 0.08  # of a kernel's peak; what lies below is mostly the fit's noise
BALANCE = 2e-3  # the power of the noise and of the kernel's error, against the code's
FINEST = 0.45  # cycles a module, beyond which a code holds little
CLEAR_DIP = 6.5  # deviations
GAMMA = 2.2


@dataclass(frozen=True, eq=False)
class Smear:
    """A square kernel, and the 2 × 2 matrix that takes a step of its pixels to a step of the picture's."""

    kernel: NDArray[np.float64]
    axes: NDArray[np.float64]

    @classmethod
    def of_streak(cls, pyramid: Pyramid, quad: Quad) -> "Smear | None":
        """The straight streak that blurs a place, or None if there is no sign of one.

        A streak leaves evenly spaced gaps in the spectrum, and so a dip in the cepstrum at its own length.
        """
        light = pyramid.square(quad, 80, 8).clip(0) ** np.float32(GAMMA)
        detail = (light - cv2.blur(light, (25, 25))) * cv2.createHanningWindow(light.shape, cv2.CV_32F) ** 0.5
        power = abs(np.fft.rfft2(detail, (128, 128))) ** 2
        cepstrum = np.fft.fftshift(np.fft.irfft2(np.log(power + np.quantile(power, 0.7) + 1e-20)))
        steps = quads.lattice(np.arange(-64, 64))
        allowed = abs(np.hypot(steps[..., 0], steps[..., 1]) - 30) < 21
        depth = -cepstrum * allowed / (cepstrum[allowed].std() + 1e-9)
        row, column = np.unravel_index(depth.argmax(), depth.shape)
        if depth[row, column] < CLEAR_DIP:
            return None
        near = np.s_[row - 1 : row + 2, column - 1 : column + 2]
        x, y = np.average(steps[near], axis=(0, 1), weights=depth[near].clip(0) ** 2)
        streak = kernels.motion(np.hypot(x, y), np.degrees(np.arctan2(-y, x)))
        square = np.pad(streak, [((max(streak.shape) + 2 - side) // 2,) * 2 for side in streak.shape])
        return cls(square, quads.axes(quad) / 80)

    @property
    def extent(self) -> float:
        """Twice the furthest that the blur reaches, in the picture's pixels."""
        traced = np.argwhere(self.kernel > 2 * FLOOR * self.kernel.max())[:, ::-1] - len(self.kernel) // 2
        return 2 * float(np.linalg.norm(traced @ self.axes.T, axis=1).max())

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
