"""The trials on which the target `confirm` judges each claim. docs/confirming.md gives the reasons.

The plan was made after the default study had been seen, and before any of these trials was run. Change it only
together with FIRST_REALISATION, so that no plan is judged on trials that have shaped it.
"""

from collections.abc import Callable
from typing import NamedTuple

from qrdeblur.study.inputs.cells import Cell

FIRST_REALISATION = 1_000_000  # far beyond those of any other experiment
STRIDE = 10_000  # from one sample's first realisation to the next's


class Sample(NamedTuple):
    """Fresh trials of some cells of a default experiment.

    Attributes:
        source: That experiment, or one of its batches.
        claims: The names of the functions in claims/statements.py that are judged on it.
        multiple: The trials of each cell, as a multiple of the config's `realisations`.
        sweep: FPSF's values of λ1, if they are not the config's own.
        every: 2 takes only every second cell of each batch.
    """

    source: str
    claims: tuple[str, ...]
    multiple: float
    variants: tuple[str, ...]
    takes: Callable[[Cell], bool] = lambda cell: True
    sweep: tuple[float, ...] = ()
    every: int = 1


def _under_motion(*noises: str) -> Callable[[Cell], bool]:
    return lambda cell: cell.blur == "motion" and cell.noise in noises and cell.noise_level > 0


def _at_sizes_3_and_7(cell: Cell) -> bool:
    is_meant = cell.noise_level > 0 if cell.blur == "motion" else cell.noise_level == 1
    return cell.noise == "uniform" and cell.blur_size in (3, 7) and is_meant


def _is_hard_motion(cell: Cell) -> bool:
    return cell.blur == "motion" and (cell.blur_size >= 15 or cell.noise == "salt_pepper")


_BROAD = ("noise_defeats_zbar", "cleaning_helps", "denoising_suffices", "pixels_beat_blocks")
_NOISES = ("gaussian_is_hardest", "speckle_gains_most")
_SIZES = ("size_anomaly", "anomalies_vanish")
_PAIR, _THREE = ("U", "FPSF"), ("D", "UPSF", "FPSF")

SAMPLES = {
    "panels": Sample("panel", _BROAD, 0.5, ("U", *_THREE, "FPSF_BLOCK")),
    "gaussian": Sample("panel", _NOISES, 3, _PAIR, _under_motion("gaussian")),
    "speckle": Sample("panel", _NOISES, 3, _PAIR, _under_motion("speckle")),
    "others": Sample("panel", _NOISES, 1, _PAIR, _under_motion("uniform", "salt_pepper")),
    "sizes": Sample("panel", _SIZES, 4, _THREE, _at_sizes_3_and_7),
    "rows": Sample(
        "table", ("dip", "uniform_is_the_limit"), 2, ("UPSF", "FPSF"), sweep=(1e-6, 0.001, 0.1, 1, 100)
    ),
    "motion": Sample(
        "table",
        ("hundred_wins", "large_lambda_holds_up"),
        15,
        _THREE,
        _is_hard_motion,
        (0.001, 100, 1000, 10000),
    ),
    "first": Sample("examples-gaussian_blur", ("galleries",), 5, _PAIR),
    "second": Sample("examples-motion_blur", ("galleries",), 5, _PAIR),
    "blocks": Sample("examples-thresholding", ("pixels_beat_blocks",), 15, ("FPSF", "FPSF_BLOCK")),
    "anomaly": Sample(
        "noiseless", ("noiseless_anomaly", "anomalies_vanish"), 0.1, ("U", *_THREE, "FPSF_NO_FLOW")
    ),
    "codes": Sample("survey", ("any_code_will_do",), 0.1, ("FPSF",), every=2),
}
