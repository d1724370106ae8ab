"""Degraded codes for the tests and the benchmark, on payloads and seeds that the study does not use."""

from typing import NamedTuple

import numpy as np

from qrdeblur.study.inputs.cells import parse_cell
from qrdeblur.study.inputs.codes import Code
from qrdeblur.study.stages.degrade import Camera
from qrdeblur.symbol import RequiredPatterns, render

CAMERA = Camera(seed=99, motion_angle=30, border="edge", normalise="minmax")


class Sample(NamedTuple):
    image: np.ndarray
    patterns: RequiredPatterns
    modules: np.ndarray
    payload: bytes


def sample(degradation, version=3, level="Q", realisation=0, pitch=8):
    """`degradation` is in Table I's notation, such as "M(11) G(0.1)"."""
    letters = np.random.default_rng(realisation).choice(list("abcdefghijklmnopqrstuvwxyz"), 7 * version)
    code = Code("".join(letters), version, level)
    image = CAMERA.photograph(render(code.modules(), pitch), parse_cell(f"1 {degradation}"), realisation)
    return Sample(image.astype(np.float32), RequiredPatterns(version), code.modules(), code.payload.encode())
