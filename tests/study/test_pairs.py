import csv
import json

import numpy as np
import pytest
from scipy import ndimage

from qrdeblur import QRDeblurError, training_pairs
from qrdeblur.cli import main
from qrdeblur.decoders import read_zxing
from qrdeblur.study.inputs.catalogue import load_catalogue


def test_the_labels_are_true():
    pairs = list(training_pairs(40, versions=[1, 2, 10], pixels_per_module=3))
    assert len({pair.parameters["payload"] for pair in pairs}) == 40
    assert all(read_zxing(pair.clean) == [pair.parameters["payload"].encode()] for pair in pairs)
    quiet = [pair for pair in pairs if pair.parameters["noise_level"] < 0.15]
    assert quiet
    for degraded, clean, kernel, _ in quiet:
        blurred = ndimage.convolve(clean, kernel, mode="nearest")
        assert np.corrcoef(blurred.ravel(), degraded.ravel())[0, 1] > 0.7


def test_the_catalogue_refuses_a_training_payload(tmp_path):
    payload = next(training_pairs()).parameters["payload"]
    (tmp_path / "codes.csv").write_text(f"code,version,level,payload\n1,9,L,{payload}\n")
    with pytest.raises(QRDeblurError, match="a training pair's"):
        load_catalogue(tmp_path / "codes.csv")


def test_the_command_writes_the_generators_pairs_and_overwrites_nothing(tmp_path, capsys):
    assert main(["pairs", str(tmp_path), "--count", "2", "--seed", "7"]) == 0
    rows = list(csv.DictReader((tmp_path / "pairs.csv").read_text().splitlines()))
    for row, pair in zip(rows, training_pairs(2, seed=7), strict=True):
        with np.load(tmp_path / row["file"]) as stored:
            assert all(
                np.array_equal(stored[name], getattr(pair, name)) for name in ("degraded", "clean", "kernel")
            )
            assert json.loads(stored["parameters"].item()) == pair.parameters
        assert row["payload"] == pair.parameters["payload"]
    assert main(["pairs", str(tmp_path)]) == main(["pairs", str(tmp_path / "new"), "--versions", "41"]) == 2
    assert "is not empty" in capsys.readouterr().err
