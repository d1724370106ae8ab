"""Draw a family's scenes. The pictures and the payloads go to separate files, and a reader gets only the first."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from qrdeblur.simulate.seeds import generator_for
from qrdeblur.study import store
from qrdeblur.study.inputs.families import CLIPS, STILLS


def draw_family(pictures: Path, truth: Path, family: str, number: int, seed: int) -> None:
    """A scene depends only on the seed, the family and its index. A clip's frames are followed by their times."""
    payloads = []

    def arrays() -> Iterator[tuple[str, NDArray]]:
        for index in range(number):
            rng = generator_for("scene", seed, family, index)
            if family in STILLS:
                scene = STILLS[family].draw(rng)
                payloads.append(scene.payloads)
                frames, times = [scene.picture], []
            else:
                clip = CLIPS[family](rng)
                payloads.append(clip.payloads)
                frames, times = map(list, zip(*clip.frames(), strict=True))
            yield f"{index}-frames", np.array(frames)
            yield f"{index}-times", np.array(times, float)

    store.write_arrays(pictures, arrays())
    store.write_record(truth, {"family": family, "payloads": payloads})
