"""`qrdeblur pairs`."""

import csv
import json
from argparse import Namespace

import numpy as np
from numpy.typing import NDArray

from qrdeblur.cli.terminal import Exit, complain
from qrdeblur.errors import QRDeblurError
from qrdeblur.study import store
from qrdeblur.study.pairs import training_pairs


def run(arguments: Namespace) -> Exit:
    folder = arguments.folder
    pairs = training_pairs(
        arguments.count,
        seed=arguments.seed,
        versions=arguments.versions,
        pixels_per_module=arguments.pixels_per_module,
    )
    try:
        if folder.is_dir() and any(folder.iterdir()):
            raise QRDeblurError(f"{folder} is not empty; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / "pairs.csv").open("w", encoding="utf-8", newline="") as file:
            table = csv.writer(file, lineterminator="\n")
            for number, (degraded, clean, kernel, parameters) in enumerate(pairs):
                name = f"{number:06}.npz"
                arrays: dict[str, NDArray] = {"degraded": degraded, "clean": clean, "kernel": kernel}
                arrays["parameters"] = np.array(json.dumps(parameters))
                store.write_arrays(folder / name, arrays.items(), compress=True)
                if not number:
                    table.writerow(["file", *parameters, "format_version"])
                table.writerow([name, *parameters.values(), store.FORMAT_VERSION])
    except OSError as error:
        raise QRDeblurError(f"cannot write the pairs in {folder}: {error.strerror}") from None
    complain(f"{folder / 'pairs.csv'} lists the pairs")
    return Exit.OK
