"""From the light that leaves a scene to the 8-bit picture that a camera saves."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.simulate import kernels

Light = NDArray  # linear, (height, width) or (height, width, 3)


@dataclass(frozen=True)
class Exposure:
    """A camera's faults. Lengths are in the picture's pixels, and strengths run from 0 to 1.

    Attributes:
        extent: A disc's diameter, a streak's length, a shake's longer side, or four deviations of a Gaussian.
        ramp: By what share the extent grows, and shrinks, from the subject's middle to its two ends: shallow
            focus, or a rolling shutter in a changing motion.
        spin: The length of the arcs at the subject's far side, for a camera that turns about its near side.
        approach, jolt: How far that camera comes nearer instead of turning, and changes its speed and its way.
        softness: The deviation of the lens's own blur.
        moire: The strength of the stripes that a screen's grid makes with the sensor's, `period` apart.
        noise: The deviation of the light in a white pixel.
        toning: How much a phone smooths the noise away and steepens the middle greys.
        crush: The grey, after the gamma, up to which the camera shows only black.
        dither: Whether the picture has only black and white pixels, as a fax has.
        jpeg: The quality, or 0 for no compression.
    """

    blur: Literal["defocus", "gaussian", "streak", "shake"] = "defocus"
    extent: float = 0.0
    ramp: float = 0.0
    spin: float = 0.0
    approach: float = 0.0
    jolt: float = 0.0
    softness: float = 0.3
    brightness: float = 1.0
    shadow: float = 0.0
    glare: float = 0.0
    moire: float = 0.0
    period: float = 12.0
    noise: float = 0.015
    gamma: float = 2.2
    toning: float = 0.0
    sharpening: float = 0.0
    crush: float = 0.0
    dither: bool = False
    jpeg: int = 90

    def take(
        self, light: Light, fine: float, subject: tuple[NDArray, float], rng: np.random.Generator
    ) -> NDArray[np.uint8]:
        """`light` has `fine` samples a pixel. Shadows and the like fall on `subject`, a centre and a size."""
        centre, size = subject
        light = self._blurred(light, fine, (centre + 0.5) * fine - 0.5, size * fine, rng)
        light = np.asarray(cv2.resize(light, None, fx=1 / fine, fy=1 / fine, interpolation=cv2.INTER_AREA))
        light = self._lit(light, centre, size, rng)
        light += self.noise * np.sqrt(light.clip(0) + 0.02) * rng.standard_normal(light.shape, np.float32)
        return self._saved(light.clip(0, 1) ** np.float32(1 / self.gamma), rng)

    def _blurred(
        self, light: Light, fine: float, centre: NDArray, size: float, rng: np.random.Generator
    ) -> Light:
        if self.softness:
            light = np.asarray(cv2.GaussianBlur(light, (0, 0), self.softness * fine))
        if self.spin:
            light = self._moved(light, fine, centre, size, rng)
        if not self.extent:
            return light
        seed, layers = int(rng.integers(2**32)), 7
        if not self.ramp:
            return np.asarray(cv2.filter2D(light, -1, self._kernel(self.extent * fine, seed)))
        layer = (_along(light, centre, direction(rng)) / size + 0.5).clip(0, 1) * (layers - 1)
        extents = self.extent * fine * (1 + self.ramp * np.linspace(-1, 1, layers))
        return np.asarray(
            sum(
                cv2.filter2D(light, -1, self._kernel(extent, seed)) * (1 - abs(layer - number)).clip(0)
                for number, extent in enumerate(extents)
            )
        )

    def _moved(
        self, light: Light, fine: float, centre: NDArray, size: float, rng: np.random.Generator
    ) -> Light:
        """Points are complex here, so that one factor both turns and scales them."""
        pivot, length = complex(*(centre + size / 2 * direction(rng))), self.spin * fine
        rate = length / size * 1j ** (1 - self.approach)
        jolts = self.jolt * length * rng.normal(size=(2, 2)) @ (1, 1j) if self.jolt else np.zeros(2)
        total, moments = np.zeros_like(light), np.linspace(-0.5, 0.5, int(length / 2) + 3)
        for moment in moments:
            factor = np.exp(rate * moment)
            shift = pivot * (1 - factor) + jolts @ (moment**2 - 1 / 12, moment**3)
            move = np.array([[factor.real, -factor.imag, shift.real], [factor.imag, factor.real, shift.imag]])
            total += cv2.warpAffine(light, move, light.shape[1::-1], borderMode=cv2.BORDER_REFLECT)
        return total / len(moments)

    def _kernel(self, extent: float, seed: int) -> NDArray:
        rng, extent = np.random.default_rng(seed), max(extent, 1.5)
        match self.blur:
            case "defocus":
                return kernels.defocus(extent)
            case "gaussian":
                return kernels.gaussian(2 * round(0.7 * extent) + 1, extent / 4)
            case "streak":
                return kernels.motion(extent, rng.uniform(0, 180))
        return kernels.shake(extent, rng=rng)

    def _lit(self, light: Light, centre: NDArray, size: float, rng: np.random.Generator) -> Light:
        def across(offset: float = 0.0) -> Light:
            return _along(light, centre + rng.uniform(-offset, offset, 2) * size, direction(rng))

        light = light * self.brightness * (0.85 + 0.15 * np.tanh(across() / size))
        if self.shadow:
            light *= 1 - self.shadow * (1 + np.tanh(across(0.4) / (size * rng.uniform(0.01, 0.2)))) / 2
        if self.moire:
            phase = 2 * np.pi * (across() + rng.uniform(0, 0.03) * across() ** 2 / size) / self.period
            grid = np.cos(rng.uniform(1.2, 2.6) * across())
            light *= (1 - self.moire * (1 + np.sin(phase)) / 2) * (1 - self.moire * (1 + grid) / 4)
        if self.glare:
            widths = size * rng.uniform((0.05, 0.15), (0.25, 1.0)).astype(np.float32)
            light += self.glare * np.exp(-((across(0.5) / widths[0]) ** 2) - (across(0.3) / widths[1]) ** 2)
        return light

    def _saved(self, image: Light, rng: np.random.Generator) -> NDArray[np.uint8]:
        if self.toning:
            image = cv2.bilateralFilter(image.astype(np.float32), 5, 0.04 * self.toning, 2)
            image = image - self.toning * np.sin(2 * np.pi * image) / 10
        if self.sharpening:
            image = image + self.sharpening * (image - cv2.GaussianBlur(image, (0, 0), 1.0))
        if self.crush:
            image = (image - self.crush) / (1 - self.crush)
        if self.dither:
            down, right = np.ogrid[: image.shape[0], : image.shape[1]]
            thresholds = (0.7548777 * right + 0.5698403 * down + rng.random()) % 1  # evenly spread
            return (255 * (image.T > thresholds.T).T).astype(np.uint8)
        picture = (255 * image.clip(0, 1) + 0.5).astype(np.uint8)
        if not self.jpeg:
            return picture
        order = np.s_[..., ::-1] if picture.ndim == 3 else np.s_[...]
        encoded = cv2.imencode(".jpg", picture[order], [cv2.IMWRITE_JPEG_QUALITY, self.jpeg])[1]
        return np.ascontiguousarray(np.asarray(cv2.imdecode(encoded, cv2.IMREAD_UNCHANGED))[order])


def direction(rng: np.random.Generator) -> NDArray[np.float64]:
    angle = rng.uniform(0, 2 * np.pi)
    return np.array([np.cos(angle), np.sin(angle)])


def _along(light: Light, origin: NDArray, heading: NDArray) -> Light:
    """Each pixel's distance from `origin` along `heading`, in a shape that broadcasts with `light`."""
    x, y = (((np.arange(light.shape[1 - i]) - origin[i]) * heading[i]).astype(np.float32) for i in (0, 1))
    return np.add.outer(y, x).reshape(light.shape[:2] + (1,) * (light.ndim - 2))
