"""The checkable claims of the paper's Results section, each with the measurements that test it.

Cleaned means FPSF at the default λ1. Margins are 10 points where the paper gives only words.
"""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import pandas as pd

from qrdeblur.study.claims.evidence import Evidence
from qrdeblur.study.claims.intervals import NOTHING, Interval, difference, paired_difference, rate

NOISES = {
    "gaussian": "Gaussian",
    "uniform": "uniform",
    "salt_pepper": "salt and pepper",
    "speckle": "speckle",
}
BLURS = {"gaussian": "Gaussian", "motion": "motion"}
MARGIN = 0.1
NOISY = "noise_level > 0"
HEAVY_MOTION = "blur == 'motion' and blur_size >= 15"


class Check(NamedTuple):
    """It holds if the whole interval is above, below or within ± `bound`; for a `census`, the value alone.

    If the paper says only that one thing beats another, `least_lead` is the least that it can have meant.
    """

    measurement: str
    interval: Interval
    relation: Literal["above", "below", "within"]
    bound: float
    census: bool = False
    least_lead: float = MARGIN


class Claim(NamedTuple):
    section: str
    statement: str
    checks: Callable[[Evidence], Iterator[Check]]

    @property
    def name(self) -> str:
        return self.checks.__name__.removeprefix("_")


CLAIMS: list[Claim] = []


def claim(section: str, statement: str) -> Callable[[Callable[[Evidence], Iterator[Check]]], None]:
    return lambda checks: CLAIMS.append(Claim(section, statement, checks))


@claim(
    "IV-B",
    "The codes in the two galleries are unreadable before cleaning, and readable after it in every run",
)
def _galleries(e: Evidence) -> Iterator[Check]:
    for blur, name in BLURS.items():
        examples = e.of(f"examples-{blur}_blur")
        yield Check(f"U, {name} blur", examples.rate("U"), "below", MARGIN)
        yield Check(f"FPSF, {name} blur", examples.rate("FPSF"), "above", 1 - MARGIN)


@claim("IV-C", "Noise makes unprocessed codes unreadable, but for weak Gaussian noise")
def _noise_defeats_zbar(e: Evidence) -> Iterator[Check]:
    for noise, name in NOISES.items():
        least = 0.1 if noise == "gaussian" else 0
        cells = e.of("panel", f"noise == '{noise}' and noise_level > {least}")
        yield Check(f"U, {name} noise above {least}", cells.rate("U"), "below", MARGIN)


@claim("IV-C", "Cleaning helps under each noise")
def _cleaning_helps(e: Evidence) -> Iterator[Check]:
    for noise, noise_name in NOISES.items():
        for blur, blur_name in BLURS.items():
            cells = e.of("panel", f"noise == '{noise}' and blur == '{blur}' and {NOISY}")
            yield Check(
                f"FPSF − U, {blur_name} blur, {noise_name} noise", cells.gain("FPSF", "U"), "above", 0
            )


def _under_motion(e: Evidence, noise: str) -> Evidence:
    return e.of("panel", f"blur == 'motion' and noise == '{noise}' and {NOISY}")


@claim("IV-C1", "Under motion blur, Gaussian noise is the hardest")
def _gaussian_is_hardest(e: Evidence) -> Iterator[Check]:
    for noise in ("uniform", "salt_pepper", "speckle"):
        gap = difference(_under_motion(e, noise).rate("FPSF"), _under_motion(e, "gaussian").rate("FPSF"))
        yield Check(f"FPSF, {NOISES[noise]} − Gaussian noise", gap, "above", 0)


@claim("IV-C4", "Under motion blur, speckle gains most from cleaning")
def _speckle_gains_most(e: Evidence) -> Iterator[Check]:
    for noise in ("gaussian", "uniform", "salt_pepper"):
        gap = difference(
            _under_motion(e, "speckle").gain("FPSF", "U"), _under_motion(e, noise).gain("FPSF", "U")
        )
        yield Check(f"FPSF − U, speckle − {NOISES[noise]} noise", gap, "above", 0)


@claim(
    "IV-C",
    "Without noise, motion of length 15 is readable unprocessed but not cleaned, with or without step (i)",
)
def _noiseless_anomaly(e: Evidence) -> Iterator[Check]:
    codes = e.of("noiseless")
    yield Check("U, share of codes", codes.rate("U"), "above", 0.5, census=True)
    yield Check("FPSF, share of codes", codes.rate("FPSF"), "below", 0.5, census=True)
    yield Check(
        "FPSF without step (i), share of codes", codes.rate("FPSF_NO_FLOW"), "below", 0.5, census=True
    )


def _seven_over_three(e: Evidence, variant: str) -> Iterator[tuple[str, Interval]]:
    for blur, where in (("gaussian", "noise_level == 1"), ("motion", NOISY)):
        seven, three = (
            e.of("panel", f"noise == 'uniform' and blur == '{blur}' and {where} and blur_size == {size}")
            for size in (7, 3)
        )
        yield (
            f"{variant}, size 7 − size 3, {BLURS[blur]} blur",
            difference(seven.rate(variant), three.rate(variant)),
        )


@claim("IV-C2", "Under uniform noise, cleaned codes read better at kernel size 7 than at size 3")
def _size_anomaly(e: Evidence) -> Iterator[Check]:
    for measurement, gap in _seven_over_three(e, "FPSF"):
        # The paper calls the lead "less emphatic" under motion blur.
        yield Check(
            measurement, gap, "above", 0, least_lead=MARGIN / 2 if "motion" in measurement else MARGIN
        )


@claim("IV-E", "Neither anomaly appears with D or UPSF")
def _anomalies_vanish(e: Evidence) -> Iterator[Check]:
    for variant in ("D", "UPSF"):
        yield Check(
            f"{variant}, noiseless motion 15, share of codes",
            e.of("noiseless").rate(variant),
            "above",
            0.5,
            census=True,
        )
        for measurement, gap in _seven_over_three(e, variant):
            yield Check(measurement, gap, "below", MARGIN)


@claim("IV-E", "Under uniform noise, D does better than UPSF")
def _denoising_suffices(e: Evidence) -> Iterator[Check]:
    for blur, name in BLURS.items():
        cells = e.of("panel", f"noise == 'uniform' and blur == '{blur}' and {NOISY}")
        yield Check(f"D − UPSF, {name} blur", cells.gain("D", "UPSF"), "above", 0)


@claim("IV-D", "Readability dips around λ1 = 1")
def _dip(e: Evidence) -> Iterator[Check]:
    for side in (0.001, 100):
        yield Check(
            f"λ1 = {side} − λ1 = 1, Table I", e.of("table").gain(("FPSF", side), ("FPSF", 1)), "above", 0
        )


@claim("IV-E", "UPSF performs like FPSF at small λ1")
def _uniform_is_the_limit(e: Evidence) -> Iterator[Check]:
    for small in (1e-6, 0.001, 0.1):
        yield Check(
            f"UPSF − λ1 = {small:g}, Table I", e.of("table").gain("UPSF", ("FPSF", small)), "within", MARGIN
        )


@claim("IV-E", "Under heavy motion blur, FPSF at λ1 = 100 beats the other variants")
def _hundred_wins(e: Evidence) -> Iterator[Check]:
    striking = "blur == 'motion' and (noise == 'salt_pepper' or (noise == 'uniform' and blur_size == 19))"
    for rows, where in (
        ("lengths 15 and 19", HEAVY_MOTION),
        ("the rows that the paper singles out", striking),
    ):
        for rival in ("D", "UPSF"):
            yield Check(
                f"λ1 = 100 − {rival}, {rows}", e.of("table", where).gain(("FPSF", 100), rival), "above", 0
            )


@claim("IV-D", "Under heavy motion blur, λ1 from 100 to 10000 does as well as small λ1, or better")
def _large_lambda_holds_up(e: Evidence) -> Iterator[Check]:
    for large in (100, 1000, 10000):
        gain = e.of("table", HEAVY_MOTION).gain(("FPSF", large), ("FPSF", 0.001))
        yield Check(f"λ1 = {large} − λ1 = 0.001, lengths 15 and 19", gain, "above", -MARGIN)


@claim("III-E", "Thresholding per pixel beats thresholding per block")
def _pixels_beat_blocks(e: Evidence) -> Iterator[Check]:
    yield Check("per pixel − per block, all panels", e.of("panel").gain("FPSF", "FPSF_BLOCK"), "above", 0)
    example = e.of("examples-thresholding")
    yield Check("per pixel − per block, the paper's example", example.gain("FPSF", "FPSF_BLOCK"), "above", 0)


@claim("IV-C", "The results are robust to the choice of code")
def _any_code_will_do(e: Evidence) -> Iterator[Check]:
    by_code = e.of("survey").by_code("FPSF")
    agreement = spread = NOTHING
    if by_code.shape[1] > 1:
        majority = by_code.mean(axis=1) > 0.5
        agreement = rate(by_code.eq(majority, axis=0), e.confidence)
        ranked: pd.Index = by_code.mean().sort_values(kind="stable").index
        spread = paired_difference(by_code[ranked[-1]], by_code[ranked[0]], e.confidence)
    yield Check("FPSF, outcomes that agree with most codes' in that cell", agreement, "above", 1 - MARGIN)
    yield Check("FPSF, best code − worst code, over all cells", spread, "below", 2 * MARGIN)
