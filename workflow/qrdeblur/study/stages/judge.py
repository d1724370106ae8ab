"""Hand each image to a decoder, and compare what comes back with the payload."""

from pathlib import Path

from qrdeblur.decoders import read_zbar, read_zxing
from qrdeblur.errors import QRDeblurError
from qrdeblur.repeats import skipping_repeats
from qrdeblur.study import store
from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.stages.generate import load_codes

DECODERS = {"zbar": read_zbar, "zxing": read_zxing}


def outcome(found: list[bytes], right: set[bytes]) -> str:
    if not found:
        return "none"
    return "read" if set(found) <= right else "wrong"


def judge_batch(
    images: Path,
    code_files: list[Path],
    output: Path,
    trials: Trials,
    payloads: dict[int, str],
    variant: str,
    decoder: str,
    lambdas: list[float | None],
) -> None:
    """Record an outcome for each trial of the batch and each of `lambdas`, in that order."""
    read = skipping_repeats(DECODERS[decoder])
    # ZBar recodes text that is not ASCII by a guess at its character set. The guess depends on the payload
    # alone, so its answer on the clean code stands for the exact payload.
    right = {
        number: {payloads[number].encode(), *read(clean)}
        for number, (clean, _) in load_codes(code_files).items()
    }
    codes = [cell.code for cell, _ in trials]
    outcomes = [
        outcome(read(image), right[codes[int(name.split("-")[0])]])
        for name, image in store.load_arrays(images)
    ]
    if len(outcomes) != len(codes) * len(lambdas):
        raise QRDeblurError(
            f"{images} holds {len(outcomes)} images, not {len(codes) * len(lambdas)}. Delete it and run again."
        )
    store.write_record(
        output,
        {"batch": trials.as_record(), "variant": variant, "lambdas": lambdas, "outcomes": outcomes},
    )
