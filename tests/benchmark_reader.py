"""The reader's time against other ways to read, on one core, as ratios within this run.

`make benchmark` runs it on simulated pictures. Folders given as arguments are timed against the retries too.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
import zxingcpp
from PIL import Image
from threadpoolctl import threadpool_limits

import qrdeblur
from compare_reader import processor_seconds
from qrdeblur.reader.search.deblurring import compile_once
from qrdeblur.simulate import surfaces
from qrdeblur.simulate.assorted import any_scene
from qrdeblur.simulate.families import FAMILIES, Family
from qrdeblur.study.stages import peers

PLAIN_SCRIPT = """
import sys, zxingcpp
from PIL import Image
print(zxingcpp.read_barcodes(Image.open(sys.argv[1]))[0].text)
"""
ONE_READ = """
import sys, time, cv2, qrdeblur
cv2.setNumThreads(1)
qrdeblur.read(sys.argv[1])
start = time.process_time()
codes = len(qrdeblur.read(sys.argv[1]))
peak = next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(codes, time.process_time() - start, int(peak) / 1024)
"""


def retries(path):
    return set(peers.retries(np.array(Image.open(path).convert("L"))))


def against_retries(name, paths):
    seconds, counts = np.zeros(2), np.zeros(2, int)
    for path in paths:  # in turn, so that a change in the machine's load falls on both
        for index, read in enumerate((lambda file: {code.data for code in qrdeblur.read(file)}, retries)):
            start = time.process_time()
            counts[index] += len(read(path))
            seconds[index] += time.process_time() - start
    print(
        f"  {name}: {counts[0]} payloads against {counts[1]}, in {seconds[0] / seconds[1]:.2f} x the retries' time",
        f"({seconds[0] / len(paths):.2f} s a picture)",
    )


def in_clutter(scene, megapixels, rng):
    """The scene's picture amid others that hold no code."""
    tiles = [any_scene(400, (40, 250), codes=False, rng=rng).picture for _ in range(12)]
    rows, columns = (round((megapixels * 1e6 * shape) ** 0.5 / 400) for shape in (0.75, 1 / 0.75))
    picture = np.block([[tiles[rng.integers(12)] for _ in range(columns)] for _ in range(rows)])
    picture[101 : 101 + len(scene.picture), 203 : 203 + scene.picture.shape[1]] = scene.picture
    return picture


def process_seconds(*arguments):
    before = processor_seconds()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return processor_seconds() - before


def main(folder):
    rng = np.random.default_rng(51)
    print("Whole pictures")
    paths = []
    for number, kind in enumerate(["sharp", "sharp", "defocus", "streak", "shake", "glare"] * 2):
        paths.append(folder / f"{number}.jpg")
        Image.fromarray(in_clutter(FAMILIES[kind].draw(rng), (1.2, 3, 12, 3)[number % 4], rng)).save(
            paths[-1], quality=90
        )
    compile_once()
    qrdeblur.read(paths[2])  # Load the networks.
    against_retries("12 simulated, of 1 to 12 megapixels", paths)
    paths = [folder / f"page{number}.png" for number in range(4)]
    for path in paths:
        Image.fromarray(surfaces.page((3508, 2480), 50, rng)).save(path)
    against_retries("4 pages of print with no code, at 300 dpi", paths)
    for given in sys.argv[1:]:
        against_retries(
            given, sorted(p for p in Path(given).rglob("*") if p.suffix.lower() in (".jpg", ".png"))
        )

    page = np.full((3508, 2480), 255, np.uint8)
    code = np.array(zxingcpp.create_barcode("on a page", zxingcpp.BarcodeFormat.QRCode).to_image(scale=10))
    page[200 : 200 + len(code), 1900 : 1900 + len(code)] = code
    Image.fromarray(page).save(path := folder / "page.png")
    runs = [
        (
            process_seconds("-m", "qrdeblur", "read", "--oneshot", path),
            process_seconds("-c", PLAIN_SCRIPT, path),
        )
        for _ in range(9)
    ]
    ours, plain = np.median(runs, axis=0)
    print(f"A sharp code on an A4 page, with --oneshot: {ours / plain:.2f} x a plain zxing-cpp script")

    scene = Family({"payload": "forty pixels"}, exposure={"extent": 1.8}, pitch=(1.9, 1.9)).draw(rng)
    measured = []
    for megapixels in (1.2, 12):
        Image.fromarray(in_clutter(scene, megapixels, rng)).save(path := folder / "small.png")
        done = subprocess.run([sys.executable, "-c", ONE_READ, path], check=True, capture_output=True)
        measured.append(np.array(done.stdout.split(), float))
    (few, _, _), (many, _, peak), (_, time_ratio, memory_ratio) = (
        *measured,
        measured[1] / measured[0].clip(1e-9),
    )
    print(f"A blurred code of 40 pixels: {few:.0f} read at 1.2 megapixels, and {many:.0f} at 12")
    print(
        f"  ten times the pixels take {time_ratio:.1f} x the time, and {memory_ratio:.1f} x the memory ({peak:.0f} MB)"
    )


if __name__ == "__main__":
    cv2.setNumThreads(1)
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
