from dataclasses import dataclass

import cv2
import numpy as np
import pytest
import qrcode
from hypothesis import settings

from qrdeblur.simulate import kernels

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@dataclass
class Scene:
    picture: np.ndarray
    corners: np.ndarray
    text: str


class Camera:
    """Draws codes and photographs them, with none of the code under test."""

    @staticmethod
    def modules(payload, version=None, level=qrcode.ERROR_CORRECT_M, mask=None):
        code = qrcode.QRCode(version, level, border=0, mask_pattern=mask)
        code.add_data(payload)
        return 1 - 2 * np.array(code.get_matrix(), np.int8)

    def sharp(self, payload="sharp", pitch=4):
        light = np.pad(self.modules(payload), 4, constant_values=1) > 0
        return np.kron(light, np.full((pitch, pitch), 255)).astype(np.uint8)

    def scene(self, text="https://example.org/blurred", *, kernel=None, seed=0, quiet_zone=4, change=None):
        """A label at five pixels a module: turned, in perspective, unevenly lit, blurred and noisy."""
        rng = np.random.default_rng(seed)
        modules = self.modules(text)
        label = np.kron(np.pad(modules, quiet_zone, constant_values=1), np.ones((10, 10)))
        label = (0.42 + 0.36 * (change(label) if change else label)).astype(np.float32)
        square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        angle, half = rng.uniform(0, 2 * np.pi), 2.5 * len(modules)
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        side = int(3.3 * half + 80)
        corners = (square + rng.uniform(-0.06, 0.06, (4, 2))) @ turn * half + side / 2
        inner = (square + 1) * 5 * len(modules) + 10 * quiet_zone - 0.5
        warp = cv2.getPerspectiveTransform(np.float32(inner), np.float32(2 * corners + 0.5))
        light = cv2.warpPerspective(label, warp, (2 * side, 2 * side), borderValue=0.2)
        light = cv2.resize(light, (side, side), interpolation=cv2.INTER_AREA) * np.linspace(0.6, 1, side)
        light = cv2.filter2D(light, -1, kernels.defocus(13) if kernel is None else kernel)
        light += 0.01 * rng.standard_normal(light.shape)
        return Scene(np.rint(255 * light.clip(0, 1) ** (1 / 2.2)).astype(np.uint8), corners, text)

    def ruined(self):
        """A plain code whose data are noise: it can be found, but never read."""
        modules = self.modules("ruined", 2)
        modules[9:, 9:] = np.random.default_rng(0).choice([-1, 1], (16, 16))
        return np.kron(np.pad(modules, 4, constant_values=1) > 0, np.full((4, 4), 255)).astype(np.uint8)

    def torn(self):
        """A plain code with a third of it under a grey patch."""
        picture = self.sharp("https://example.org/torn-at-the-corner")
        picture[62:140, 62:140] = 150
        return picture


@pytest.fixture(scope="session")
def camera():
    return Camera()
