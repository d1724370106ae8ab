"""Hand each image to a reader, and compare what comes back with the payload."""

from pathlib import Path
from typing import Any

from qrdeblur.decoders import read_zbar, read_zxing
from qrdeblur.errors import QRDeblurError
from qrdeblur.study import store
from qrdeblur.study.inputs.cells import trials
from qrdeblur.study.inputs.codes import read_codes


def outcome(found: list[bytes], right: set[bytes]) -> str:
    if not found:
        return "none"
    return "read" if set(found) <= right else "wrong"


def judge_batch(
    images: Path,
    code_files: list[Path],
    output: Path,
    batch: dict[str, Any],
    payloads: dict[str, str],
    variant: str,
    reader: str,
    lambdas: list[float | None],
) -> None:
    """Record an outcome for each trial of the batch and each of `lambdas`, in that order."""
    read = {"zbar": read_zbar, "zxing": read_zxing}[reader]
    # ZBar recodes text that is not ASCII by a guess at its character set. The guess depends on the payload
    # alone, so its answer on the clean code stands for the exact payload.
    right = {
        number: {payloads[str(number)].encode(), *read(clean)}
        for number, (clean, _) in read_codes(code_files).items()
    }
    codes = [cell.code for cell, _ in trials(batch)]
    outcomes = [
        outcome(read(image), right[codes[int(name.split("-")[0])]])
        for name, image in store.read_images(images)
    ]
    if len(outcomes) != len(codes) * len(lambdas):
        raise QRDeblurError(
            f"{images} holds {len(outcomes)} images, not {len(codes) * len(lambdas)}. Delete it and run again."
        )
    store.write_record(output, {"batch": batch, "variant": variant, "lambdas": lambdas, "outcomes": outcomes})
