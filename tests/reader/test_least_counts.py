"""Every family that the simulator names, from picture to payload, against the counts in least_counts.csv.

When the reader gains, raise them with `python tests/reader/test_least_counts.py`. It never lowers one.
"""

import csv
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import qrdeblur
from qrdeblur.simulate.seeds import generator_for
from qrdeblur.study.inputs.families import CLIPS, STILLS
from qrdeblur.study.stages import peers

TABLE = Path(__file__).with_name("least_counts.csv")
MARGINAL = 2  # families that may each lose one code, since rounding on another processor tips a few
with TABLE.open() as file:
    ROWS = {row["family"]: row for row in csv.DictReader(file)}


def count(family, scenes):
    """The codes that the scenes hold, and those read. None may be wrong, and none that zxing-cpp reads missed."""
    held = read = 0
    for number in range(scenes):
        rng = generator_for("least counts", family, number)
        if family in STILLS:
            scene = STILLS[family].draw(rng)
            texts = Counter(code.text for code in qrdeblur.read(scene.picture, budget=np.inf))
            plain = Counter(peers.zxing(scene.picture))
        else:
            frames = list((scene := CLIPS[family](rng)).frames())
            texts = Counter(code.text for code in qrdeblur.read_frames(frames))
            plain = Counter({text for frame, _ in frames for text in peers.zxing(frame)})
        truth = Counter(scene.payloads)
        assert plain & truth <= texts <= truth, (family, number)
        held, read = held + truth.total(), read + texts.total()
    return held, read


def test_the_table_has_every_family():
    assert list(ROWS) == [*STILLS, *CLIPS]


@pytest.mark.usefixtures("stopped_clock")
def test_no_codes_are_lost():
    lost = {}
    for family, row in ROWS.items():
        held, read = count(family, int(row["scenes"]))
        assert held == int(row["codes"]), family
        if read < int(row["least"]):
            lost[family] = int(row["least"]) - read
    assert max(lost.values(), default=0) <= 1 and len(lost) <= MARGINAL, lost


if __name__ == "__main__":
    from conftest import stop_clock

    stop_clock(pytest.MonkeyPatch())
    lines = ["family,scenes,codes,least"]
    for name in (*STILLS, *CLIPS):
        row = ROWS.get(name, {"scenes": 6 if name in STILLS else 1, "least": 0})
        codes, least = count(name, int(row["scenes"]))
        print(name, f"{least} of {codes}", "LOST" * (least < int(row["least"])), flush=True)
        lines.append(f"{name},{row['scenes']},{codes},{max(least, int(row['least']))}")
    TABLE.write_text("\n".join(lines) + "\n")
