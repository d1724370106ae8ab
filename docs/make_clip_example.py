"""Make the picture in clips.md: frames of a simulated clip at night, beside their combination.

Run `python docs/make_clip_example.py`. It fails unless the clip is read and none of the frames shown is.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import qrdeblur
from qrdeblur.reader.clip.tracker import Tracker
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.restore.restoration import restore
from qrdeblur.simulate import clips


def main() -> None:
    clip, tracker = clips.dark(np.random.default_rng(0)), Tracker(np.inf, fit_all=True)
    frames, codes = [], []
    for grey, time in clip.frames():
        frames.append(grey)
        if codes := tracker.feed(Picture(grey), len(frames), time):
            break
    if [code.text for code in codes] != clip.payloads:
        raise SystemExit("qrdeblur does not read the clip")
    panels = {f"Frame {number}": frames[number - 1] for number in (1, len(frames) // 2, len(frames))}
    if any(qrdeblur.read(frame, budget=np.inf) for frame in panels.values()):
        raise SystemExit("the clip is too easy: a single frame is read")
    found = restore(*tracker.take_fits()[0], "GRID")
    panels |= {f"Combined, at frame {len(frames)}": found.picture, "The code, restored": found.cleaned}
    figure = Figure(figsize=(10, 2.3), layout="constrained")
    for axes, (title, image) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        axes.imshow(image, cmap="gray")
        axes.set_title(title, fontsize=11)
        axes.set(xticks=[], yticks=[])
    figure.savefig(Path(__file__).parent / "images/clip-combined.png", dpi=100)


if __name__ == "__main__":
    main()
