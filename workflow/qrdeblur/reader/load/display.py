"""A clip's decoded frames as a player shows them: with square pixels, turned and mirrored."""

import struct
from contextlib import suppress
from typing import Any

import av
import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from qrdeblur.reader.load.arrays import picture_from_array
from qrdeblur.reader.load.pixels import Picture, check_size

# EXIF's numbers for a display matrix's 0 to 3 quarter turns anticlockwise.
TURNED, MIRRORED = (1, 8, 3, 6), (4, 7, 2, 5)
WIDEST_PIXEL = 4  # times its height, or the reverse. A shape beyond that is a slip in the header.


class Display:
    """Makes pictures of one stream's frames."""

    def __init__(self, stream: Any) -> None:
        aspect = float(stream.sample_aspect_ratio or 1)
        self._aspect = aspect if 1 / WIDEST_PIXEL <= aspect <= WIDEST_PIXEL else 1.0
        self._orientations: dict[int, int] = {}

    def picture(self, frame: Any) -> Picture:
        """The luma plane is the grey picture, so most frames need no conversion of colour."""
        orientation = self._orientation(frame)
        name, bits = frame.format.name, frame.format.components[0].bits
        if frame.format.has_palette or any(each.is_alpha for each in frame.format.components):
            # In PyAV 14, the direct way from yuva420p writes past the end of its buffer.
            whole = frame.reformat(format="yuva444p") if name == "yuva420p" else frame
            array = whole.to_ndarray(format="rgba")
            if array[..., 3].min() < 255:
                return picture_from_array(self._squared(array), orientation)
        if not (name.startswith(("yuv", "nv")) and (bits == 8 or name.endswith("le"))):
            layout = "gray16le" if bits > 8 else "gray"
            array = frame.to_ndarray(format=layout if name.startswith("gray") else "rgb24")
            return picture_from_array(self._squared(array), orientation)
        rows = np.frombuffer(frame.planes[0], np.uint8 if bits == 8 else np.uint16).reshape(frame.height, -1)
        luma: Any = rows[:, : frame.width]
        full = name.startswith("yuvj") or frame.color_range == av.video.reformatter.ColorRange.JPEG
        black, white = (0, 255) if full else (16, 235)
        gain = 255 / (white - black)
        grey = cv2.addWeighted(luma, gain / 2 ** (bits - 8), luma, 0, -gain * black, dtype=cv2.CV_8U)
        return Picture(
            self._squared(grey),
            lambda: Image.fromarray(self._squared(frame.to_ndarray(format="rgb24"))),
            orientation,
        )

    def _squared(self, array: NDArray) -> NDArray:
        """Stretched along the pixels' longer side, so that no detail is lost."""
        height, width = array.shape[:2]
        size = round(width * max(self._aspect, 1)), round(height / min(self._aspect, 1))
        if size == (width, height):
            return array
        check_size(*size)
        return cv2.resize(array, size, interpolation=cv2.INTER_CUBIC)

    def _orientation(self, frame: Any) -> int:
        # Before PyAV 18, a frame whose side data was seen is freed late, so few are looked at.
        if (degrees := frame.rotation) not in self._orientations:
            numbers = MIRRORED if _is_mirrored(frame) else TURNED
            self._orientations[degrees] = numbers[round(degrees / 90) % 4]
        return self._orientations[degrees]


def _is_mirrored(frame: Any) -> bool:
    with suppress(KeyError, ValueError):  # There is no matrix, or there is side data that PyAV does not know.
        a, b, _, c, d = struct.unpack_from("5i", bytes(frame.side_data["DISPLAYMATRIX"]))
        return a * d < b * c
    return False
