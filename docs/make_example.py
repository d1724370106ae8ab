"""Make the README's example: a simulated photograph of a shaken label, and what qrdeblur makes of it.

Run `python docs/make_example.py`. It fails unless ZBar and zxing-cpp miss the code and qrdeblur reads it.
"""

from pathlib import Path

import cv2
import numpy as np
import qrcode
from matplotlib.figure import Figure
from numpy.typing import NDArray

import qrdeblur
from qrdeblur.decoders import read_zbar, read_zxing
from qrdeblur.reader.api import restorations
from qrdeblur.simulate import kernels

TEXT = "https://example.org/read-despite-the-blur"
IMAGES = Path(__file__).parent / "images"
WIDTH, HEIGHT = 640, 480


def label() -> NDArray[np.float32]:
    code = qrcode.QRCode(border=4)
    code.add_data(TEXT)
    symbol = np.kron(1 - np.array(code.get_matrix(), np.uint8), np.full((12, 12), 255, np.uint8))
    paper = np.pad(symbol, ((0, 70), (0, 0)), constant_values=255)
    cv2.putText(paper, "HANDLE WITH CARE", (48, len(paper) - 36), cv2.FONT_HERSHEY_SIMPLEX, 1.3, 0, 3)
    return (0.04 + 0.8 * paper / 255).astype(np.float32)


def photograph(rng: np.random.Generator) -> NDArray[np.uint8]:
    sticker = label()
    height, width = sticker.shape
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    placed = np.array([[228, 52], [500, 112], [436, 436], [146, 366]], np.float32)
    light = cv2.resize(rng.uniform(0.16, 0.2, (60, 8)).astype(np.float32), (2 * WIDTH, 2 * HEIGHT))
    warp = cv2.getPerspectiveTransform(corners, 2 * placed)
    cv2.warpPerspective(sticker, warp, light.shape[::-1], light, borderMode=cv2.BORDER_TRANSPARENT)
    light = cv2.resize(light, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA) * np.linspace(1, 0.6, WIDTH)
    for kernel in (kernels.shake(32, rng=rng), kernels.defocus(10)):
        light = cv2.filter2D(light, -1, kernel)
    light += 0.015 * np.sqrt(light) * rng.standard_normal(light.shape)
    return np.rint(255 * light.clip(0, 1) ** (1 / 2.2)).astype(np.uint8)


def before_and_after(path: Path) -> Figure:
    (found,) = restorations(path, "GRID", 60, None)
    panels = {
        "The picture": (found.picture, "gray"),
        "Its blur, as estimated": (found.solution.fit.joint.blur.kernel, "magma"),
        "The code, restored": (found.cleaned, "gray"),
    }
    figure = Figure(figsize=(8, 2.7), layout="constrained")
    row = figure.subplots(1, 3, width_ratios=(WIDTH / HEIGHT, 1, 1))
    for axes, (title, (image, colours)) in zip(row, panels.items(), strict=True):
        axes.imshow(image, cmap=colours)
        axes.set(title=title, xticks=[], yticks=[])
    return figure


def main() -> None:
    path = IMAGES / "example.jpg"
    cv2.imwrite(str(path), photograph(np.random.default_rng(3)), [cv2.IMWRITE_JPEG_QUALITY, 85])
    saved = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) / 255
    if read_zbar(saved) or read_zxing(saved):
        raise SystemExit("the example is too easy: an open reader reads it")
    if [code.text for code in qrdeblur.read(path, budget=60).codes] != [TEXT]:
        raise SystemExit("qrdeblur does not read the example")
    before_and_after(path).savefig(IMAGES / "example-before-after.png", dpi=100)


if __name__ == "__main__":
    main()
