"""Count the codes read against the blur's extent, in whole pictures, beside the open readers.

Each FOLDER has a truth.json, which gives every picture's `texts` and `corners`, and subfolders named for a blur and
its extent in modules, such as streak_10. With no folder, the simulator's cramped labels are drawn instead.
"""

import argparse
import json
import time
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import qrdeblur
from qrdeblur.reader.search.deblurring import compile_once
from qrdeblur.simulate.families import LONG_BLURS
from qrdeblur.study.plots import style
from qrdeblur.study.stages import peers


def from_folders(folders):
    for folder in folders:
        for name, truth in json.loads((folder / "truth.json").read_text()).items():
            blur, extent = Path(name).parent.name.rsplit("_", 1)
            yield blur, int(extent), folder / name, truth["texts"], truth["corners"]


def simulated():
    rng = np.random.default_rng(52)
    for name, family in LONG_BLURS.items():
        for extent in np.repeat((4, 6, 8) if "defocus" in name else (6, 10, 14), 4):
            changed = {"spin" if "camera" in name else "extent": extent}
            scene = replace(family, exposure=family.exposure | changed).draw(rng)
            yield name, extent, scene.picture, scene.payloads, scene.codes[0].corners


def outcomes(pictures, pointed):
    for blur, extent, source, known, corners in pictures:
        grey = cv2.imread(str(source), cv2.IMREAD_GRAYSCALE) if isinstance(source, Path) else source
        for reader in ["qrdeblur"] if pointed else ["qrdeblur", "retries", "zxing"]:
            start = time.process_time()
            if reader == "qrdeblur":
                texts = [code.text for code in qrdeblur.read(source, corners=corners if pointed else None)]
            else:
                texts = getattr(peers, reader)(grey)
            right = [text in known for text in texts]
            yield reader, blur, extent, any(right), right.count(False), time.process_time() - start


def draw(table, path):
    blurs = table["blur"].unique()
    figure, axes = style.canvas(len(blurs), 3, 2.7, 2.1)
    names = {"qrdeblur": "qrdeblur", "retries": "ZBar and zxing-cpp, with retries", "zxing": "zxing-cpp"}
    for ax, blur in zip(axes, blurs, strict=True):
        counts = table[table["blur"] == blur].pivot_table("read", "extent", "reader", "mean") * 100
        for number, reader in enumerate(name for name in names if name in counts):
            marks = {"color": style.PALETTE[number], "marker": style.MARKERS[number], "clip_on": False}
            ax.plot(counts[reader], label=names[reader], **marks)
        ax.set(title=blur.replace("_", " ").capitalize(), xticks=counts.index, ylim=(0, 100))
        ax.set(xlabel="Added blur, in modules", ylabel="Codes read, %")
        style.despine(ax)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    style.save(figure, [path])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    parser.add_argument("--corners", action="store_true", help="point to each code")
    parser.add_argument("--figure", type=Path, help="an image to draw the counts in")
    options = parser.parse_args()
    compile_once()
    rows = outcomes(from_folders(options.folders) if options.folders else simulated(), options.corners)
    table = pd.DataFrame(rows, columns=["reader", "blur", "extent", "read", "wrong", "seconds"])
    print(table.pivot_table("read", ["blur", "extent"], "reader", "sum", sort=False))
    for reader, own in table.groupby("reader", sort=False):
        median = own["seconds"][own["read"]].median()
        print(f"{reader}: {own['read'].sum()} of {len(own)} read, {own['wrong'].sum()} wrong;", end=" ")
        print(
            f"median processor time {median:.2f} s if read, and {own['seconds'][~own['read']].median():.2f} s if not"
        )
    if options.figure:
        draw(table, options.figure)


if __name__ == "__main__":
    cv2.setNumThreads(1)
    with threadpool_limits(1):
        main()
