import json
import zipfile

import numpy as np
import pytest

from qrdeblur import QRDeblurError
from qrdeblur.study import store


def test_every_truncation_and_a_flipped_byte_are_noticed(tmp_path):
    path = tmp_path / "images.npz"
    store.write_images(path, [("noisy", np.random.default_rng(0).random((30, 30))), ("flat", np.eye(30))])
    whole = path.read_bytes()
    for damaged in [whole[:length] for length in range(0, len(whole), 7)] + [
        whole[:500] + b"\x07" + whole[501:]
    ]:
        path.write_bytes(damaged)
        with pytest.raises(QRDeblurError, match="truncated or damaged"):
            list(store.load_images(path))


def test_only_flat_images_are_compressed_and_numpy_opens_both(tmp_path):
    images = {"noisy": np.random.default_rng(0).integers(0, 256, (64, 64)) / 255, "flat": np.eye(64)}
    store.write_images(path := tmp_path / "images.npz", images.items())
    with zipfile.ZipFile(path) as archive, np.load(path) as arrays:
        assert [entry.compress_size < entry.file_size for entry in archive.infolist()] == [False, True]
        assert all(np.array_equal(arrays[name] / 255, image) for name, image in images.items())


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "record").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(QRDeblurError, match="needs a later qrdeblur"):
        store.load_record(tmp_path / "record")


def test_a_full_disk_is_named_and_the_old_file_survives(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(QRDeblurError, match="No space left"), store.replacing(tmp_path / "out") as file:
        file.write(b"half")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
