"""Count the codes read from simulated clips, and time a 1080p clip against zxing-cpp on every frame.

Run it with `make benchmark`. Times are processor times, with those of the decoder's threads.
"""

import argparse
import tempfile
import time
from itertools import islice
from pathlib import Path

import av
import cv2
import numpy as np
import zxingcpp

import qrdeblur
from qrdeblur.reader.batch.jobs import use_one_thread
from qrdeblur.reader.load.files import numbered_pages
from qrdeblur.simulate.clips import CLIPS, RATE
from qrdeblur.simulate.exposure import Exposure
from qrdeblur.simulate.labels import Label
from qrdeblur.simulate.poses import Pose
from qrdeblur.simulate.scenes import Placed, photograph

SECONDS, TEXT = 10, "https://example.org/easy"
SINGLE_FRAMES = 4  # of each clip, evenly spaced, that are also read as stills


def count_reads(seed, each):
    print("Clip      codes  read  wrong  from single frames  seconds")
    for number, (name, make) in enumerate(CLIPS.items()):
        rng, total = np.random.default_rng([seed, number]), np.zeros(5)
        for _ in range(1 if name == "conveyor" else each):
            clip = make(rng)
            frames, truth, started = list(clip.frames()), set(clip.payloads), time.process_time()
            texts = [code.text for code in qrdeblur.read_frames(frames)]
            seconds, step = time.process_time() - started, len(frames) // SINGLE_FRAMES
            stills = islice(frames, step // 2, None, step)
            singly = {code.text for frame, _ in stills for code in qrdeblur.read(frame, budget=np.inf)}
            right = len(truth & set(texts))
            total += len(truth), right, len(texts) - right, len(truth & singly), seconds
        print("{:9} {:5.0f} {:5.0f} {:6.0f} {:19.0f} {:8.1f}".format(name, *total), flush=True)


def write_easy_clip(path, sway):
    """One sharp code among clutter, from a camera that wanders by up to `sway` pixels."""
    rng = np.random.default_rng(0)
    code, decoys = Placed(Label(TEXT), Pose((900, 560), 220, 15)), [Pose((x, 300), 200) for x in (400, 1500)]
    scene = photograph((1200, 2040), [code], Exposure(noise=0.002, jpeg=0), decoys=decoys, rng=rng).picture
    grain = rng.normal(0, 2, (1200, 2040)).astype(np.float32)
    with av.open(path, "w") as container:
        stream = container.add_stream("libx264", RATE, {"preset": "ultrafast", "crf": "26"})
        stream.height, stream.width = 1080, 1920
        for number in range(SECONDS * RATE):
            shift = np.c_[np.eye(2), sway * np.sin(number / np.array([11, 7])) - 60]
            y, x = rng.integers(120, size=2)
            moved = cv2.warpAffine(scene, shift, (1920, 1080))
            frame = cv2.add(moved, grain[y : y + 1080, x : x + 1920], dtype=cv2.CV_8U)
            container.mux(stream.encode(av.VideoFrame.from_ndarray(frame, "gray")))
        container.mux(stream.encode())


def with_qrdeblur(path):
    return {code.text for code in qrdeblur.read(path)}


def with_zxing(path):
    frames = (page.picture.grey for page in numbered_pages(path))
    return {code.text for grey in frames for code in zxingcpp.read_barcodes(grey, zxingcpp.QRCode)}


def seconds_of(reader, path):
    started = time.process_time()
    if reader(path) != {TEXT}:
        raise SystemExit(f"{reader.__name__} misread the clip")
    return time.process_time() - started


def time_easy_clips():
    print(f"{SECONDS} s of 1080p at {RATE} frames a second, with one easy code")
    for name, sway in (("fixed camera", 0), ("hand-held", 50)):
        with tempfile.TemporaryDirectory() as folder:
            write_easy_clip(path := str(Path(folder) / "easy.mp4"), sway)
            runs = [[seconds_of(reader, path) for reader in (with_qrdeblur, with_zxing)] for _ in range(3)]
        ours, theirs = np.median(runs, axis=0)
        print(
            f"  {name:12} {ours / SECONDS:.2f} x its length, {ours / theirs:.2f} x zxing-cpp on every frame"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--each", type=int, default=3, help="clips of each kind but the conveyor")
    arguments = parser.parse_args()
    use_one_thread()
    time_easy_clips()
    count_reads(arguments.seed, arguments.each)
