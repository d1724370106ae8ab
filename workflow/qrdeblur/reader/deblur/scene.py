"""A sharp picture of small total variation, under any blur."""

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.deblur.blur import Blur
from qrdeblur.reader.deblur.canvas import Plane, filtered

# The total variation is quadratic below so steep an edge, in shares of the mean light. One is used in each pass.
SOFTEST_EDGES = (0.3, 0.05, 0.05)
STEPS = 9


def deconvolved(blur: Blur, weight: float) -> Plane:
    """Minimise  Σ (trust · (light − blur(scene) / gain))² / 2 + weight · Σ |∇scene|,  by reweighting."""
    canvas, gain = blur.canvas, blur.gain
    scene = canvas.light / gain
    for softest in SOFTEST_EDGES:
        stiffness = weight * gain**2 / np.sqrt(squared_slope(gain * scene) + softest**2)
        scene = solved(blur, canvas.light, scene, stiffness, float(stiffness[canvas.beyond < 0].mean()))
    return gain * scene


def solved(
    blur: Blur, picture: Plane, scene: Plane, stiffness: NDArray, typical: float, steps: int = STEPS
) -> Plane:
    """Improve a `scene` by conjugate gradients on  Σ (trust · (picture − blur(scene)))² + Σ stiffness · |∇scene|².

    They are preconditioned for a `typical` stiffness and the blur's mean power.
    """
    weights = blur.canvas.trust**2
    conditioner = 1 / (blur.power + typical * (blur.canvas.roughness + 1e-4))
    left = blur.adjoint(weights * (picture - blur.apply(scene))) - strain(scene, stiffness)
    heading, before = np.zeros_like(scene), 1.0
    for _ in range(steps):
        slope = filtered(left, conditioner)
        size = float(np.vdot(slope, left)) + 1e-30
        heading, before = slope + size / before * heading, size
        change = blur.adjoint(weights * blur.apply(heading)) + strain(heading, stiffness)
        length = size / (float(np.vdot(heading, change)) + 1e-30)
        scene, left = scene + length * heading, left - length * change
    return scene


def squared_slope(image: Plane) -> Plane:
    return np.diff(image, axis=0, append=image[-1:]) ** 2 + np.diff(image, axis=1, append=image[:, -1:]) ** 2


def strain(image: Plane, stiffness: NDArray) -> Plane:
    """Half the slope of Σ stiffness · |∇image|²."""
    down, across = (
        stiffness[:-1] * (image[1:] - image[:-1]),
        stiffness[:, :-1] * (image[:, 1:] - image[:, :-1]),
    )
    total = np.zeros_like(image)
    total[1:] += down
    total[:-1] -= down
    total[:, 1:] += across
    total[:, :-1] -= across
    return total
