"""The forward model  image = offset + kernel ∗ upsample(modules),  in polyphase form.

An image of `pitch` pixels a module is held as *cells*, (rows, columns, pitch²): one vector of pixels
a module. A kernel has 2·radius·pitch + 1 pixels a side, so a cell sees a *patch* of (2·radius + 1)²
modules, and the whole blur is one small matrix, the *response*, from patches to cells.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray


def to_cells(image: NDArray, pitch: int) -> NDArray:
    rows, columns = image.shape[0] // pitch, image.shape[1] // pitch
    return image.reshape(rows, pitch, columns, pitch).swapaxes(1, 2).reshape(rows, columns, pitch**2)


def to_image(cells: NDArray) -> NDArray:
    rows, columns, pixels = cells.shape
    pitch = round(pixels**0.5)
    return cells.reshape(rows, columns, pitch, pitch).swapaxes(1, 2).reshape(rows * pitch, columns * pitch)


def patches(modules: NDArray, radius: int) -> NDArray[np.float64]:
    """(rows, columns, taps): the modules around each cell. The outermost ones go on for ever."""
    padded = np.pad(modules.astype(float), radius, mode="edge")
    return sliding_window_view(padded, (2 * radius + 1,) * 2).reshape(*modules.shape, -1)


@cache
def tap_of(pitch: int, radius: int) -> NDArray[np.intp]:
    """(pitch², kernel pixels): which module of the patch each kernel pixel brings to each pixel of a cell."""
    shift = np.arange(-radius * pitch, radius * pitch + 1)
    along = (np.arange(pitch)[:, None] - shift) // pitch + radius
    return (along[:, None, :, None] * (2 * radius + 1) + along[None, :, None, :]).reshape(pitch**2, -1)


@dataclass(frozen=True)
class Blur:
    """A kernel, whose mass is half the contrast between dark and light, and the grey level between them."""

    kernel: NDArray[np.float64]
    offset: float
    pitch: int

    @classmethod
    def from_kernel(cls, kernel: NDArray, factor: int, pitch: int) -> "Blur":
        """The exact effect of an odd-sided kernel on an image in [0, 1] that is then pooled by `factor`."""
        radius = max(1, -(-(max(kernel.shape) // 2) // (factor * pitch)))
        rows, columns = (_tents(radius * pitch, side // 2, factor) for side in kernel.shape)
        return cls(rows @ kernel @ columns.T / 2, 0.5, pitch)

    def to_kernel(self, factor: int) -> NDArray[np.float64]:
        """The kernel with unit mass, interpolated to pixels `factor` times finer."""
        reach = len(self.kernel) // 2
        tents = _tents(reach, reach * factor, factor)
        fine = tents.T @ self.kernel @ tents
        return fine / fine.sum()

    @property
    def radius(self) -> int:
        """The kernel's reach, in modules."""
        return len(self.kernel) // (2 * self.pitch)

    @property
    def gain(self) -> float:
        return float(self.kernel.sum())

    @cached_property
    def response(self) -> NDArray[np.float64]:
        """(pitch², taps): what each module of a patch adds to each pixel of its cell."""
        taps = (2 * self.radius + 1) ** 2
        return np.array(
            [np.bincount(row, self.kernel.ravel(), taps) for row in tap_of(self.pitch, self.radius)]
        )

    def rim_share(self) -> float:
        """The part of the kernel's mass within half a module of its support's edge."""
        rim = max(1, self.pitch // 2)
        return 1 - float(self.kernel[rim:-rim, rim:-rim].sum()) / self.gain

    def widened(self) -> "Blur":
        """The same blur, with room for one more module on every side."""
        return Blur(np.pad(self.kernel, self.pitch), self.offset, self.pitch)

    def predict(self, modules: NDArray) -> NDArray[np.float64]:
        """The cells that these modules, or their means, would give."""
        return self.offset + patches(modules, self.radius) @ self.response.T

    def adjoint(self, cells: NDArray) -> NDArray[np.float64]:
        """The transpose of `predict`'s linear part, for modules inside the outermost ring."""
        rows, columns, _ = cells.shape
        radius, taps = self.radius, 2 * self.radius + 1
        shares = (self.response.T @ cells.reshape(rows * columns, -1).T).reshape(taps, taps, rows, columns)
        total = np.zeros((rows + 2 * radius, columns + 2 * radius))
        for down, right in np.ndindex(taps, taps):
            total[down : down + rows, right : right + columns] += shares[down, right]
        return total[radius : radius + rows, radius : radius + columns]

    def gram(self, weights: NDArray) -> NDArray[np.float64]:
        """HᵀWH as (rows, columns, D + 1, 2D + 1), with D = 2·radius.

        Entry [i, j, a, D + b] couples module (i, j) with (i + a, j + b). The rest follows by symmetry.
        """
        rows, columns, pixels = weights.shape
        radius, taps, reach = self.radius, 2 * self.radius + 1, 2 * self.radius
        response = self.response.reshape(pixels, taps, taps)
        shifted = sliding_window_view(
            np.pad(response, ((0, 0), (0, reach), (reach, reach))), (taps, taps), (1, 2)
        )
        # A module is at tap u of the cell that lies at -u from it, hence the reversal.
        products = (shifted * response[:, None, None])[..., ::-1, ::-1].transpose(3, 4, 0, 1, 2)
        products = products.reshape(taps * taps * pixels, -1)
        padded = np.pad(weights, ((radius, radius), (radius, radius), (0, 0)))
        around = sliding_window_view(padded, (taps, taps), (0, 1)).transpose(0, 1, 3, 4, 2)
        gram = np.empty((rows, columns, products.shape[1]))
        for row in range(rows):  # A row at a time: `around` in full would take gigabytes at version 40.
            gram[row] = around[row].reshape(columns, -1) @ products
        return gram.reshape(rows, columns, reach + 1, 2 * reach + 1)


def _tents(coarse_reach: int, fine_reach: int, factor: int) -> NDArray[np.float64]:
    """(coarse, fine) weights of linear interpolation between centred grids `factor` apart in spacing."""
    coarse, fine = np.arange(-coarse_reach, coarse_reach + 1), np.arange(-fine_reach, fine_reach + 1)
    return np.maximum(1 - abs(coarse[:, None] - fine / factor), 0)
