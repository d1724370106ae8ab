"""The open readers that ours is compared with. Each takes an 8-bit picture, grey or RGB, and gives its texts."""

from collections import Counter

import cv2
import zxingcpp
from numpy.typing import NDArray

from qrdeblur.decoders import load_zbar, read_zbar

SCALES = (1, 1 / 2, 1 / 4, 2)
SHARPENINGS = (2, 5)  # The deviation, in pixels, of each unsharp mask.
LARGEST_COPY = 20_000_000  # pixels

load_zbar()  # Now, so that loading it is not timed.
cv2.setNumThreads(1)


def zbar(picture: NDArray) -> list[str]:
    return [data.decode(errors="replace") for data in read_zbar(_grey(picture))]


def zxing(picture: NDArray) -> list[str]:
    formats = zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.QRCodeModel2)  # Micro QR's checksum is weak.
    return [
        code.text
        for code in zxingcpp.read_barcodes(_grey(picture), formats, text_mode=zxingcpp.TextMode.Plain)
    ]


def retries(picture: NDArray) -> list[str]:
    """zxing-cpp, or else ZBar, on rescaled and sharpened copies."""
    grey = _grey(picture)
    found: Counter[str] = Counter()
    for scale in SCALES:
        if scale != 1 and (scale**2 * grey.size > LARGEST_COPY or scale * min(grey.shape) < 21):
            continue
        interpolation = cv2.INTER_CUBIC if scale > 1 else cv2.INTER_AREA
        resized = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=interpolation)
        softened = (cv2.GaussianBlur(resized, (0, 0), deviation) for deviation in SHARPENINGS)
        for copy in (resized, *(cv2.addWeighted(resized, 3, soft, -2, 0) for soft in softened)):
            found |= Counter(zxing(copy) or zbar(copy))
    return list(found.elements())


def opencv(picture: NDArray) -> list[str]:
    """OpenCV's own detector, for several codes and then for one. It raises an error on some outlines."""
    grey, detector = _grey(picture), cv2.QRCodeDetector()
    try:
        texts = [*filter(None, detector.detectAndDecodeMulti(grey)[1])] or [detector.detectAndDecode(grey)[0]]
    except (cv2.error, UnicodeDecodeError):
        return []
    return [text for text in texts if text]


def _grey(picture: NDArray) -> NDArray:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY) if picture.ndim == 3 else picture
