"""The manual's examples of a user's own weights, blur, noise and reader, run job by job without Snakemake."""

import pkgutil
import re
import shutil
import sys
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd
import PIL.Image
import pytest
import qrcode
import yaml
from snakemake.utils import update_config

from qrdeblur import QRDeblurError
from qrdeblur.study import store
from qrdeblur.study.inputs.parsing import parse_config
from qrdeblur.study.planning.digest import weights_digest
from qrdeblur.study.planning.figure_jobs import FigureJobs
from qrdeblur.study.planning.image_jobs import ImageJobs
from qrdeblur.study.planning.plan import Plan
from qrdeblur.study.planning.table_jobs import TableJobs
from studies import ROOT


def field(number, value):
    """One field of a protocol buffer: a small whole number, or bytes."""
    if isinstance(value, int):
        return bytes([number << 3, value])
    size = len(value)
    return bytes([number << 3 | 2, *([size] if size < 128 else [size & 127 | 128, size >> 7])]) + value


def onnx_convolution(kernel):
    """An ONNX model of one 3 × 3 convolution, written out so that the tests need no library for it."""

    def attribute(name, values):
        return field(5, field(1, name) + b"".join(field(8, value) for value in values) + b"\xa0\x01\x07")

    def port(name):
        shape = b"".join(
            field(1, field(1, 1) if side == 1 else field(2, side)) for side in (1, 1, b"h", b"w")
        )
        return field(1, name) + field(2, field(1, field(1, 1) + field(2, shape)))

    node = field(1, b"x") + field(1, b"k") + field(2, b"y") + field(4, b"Conv")
    node += attribute(b"kernel_shape", (3, 3)) + attribute(b"pads", (1, 1, 1, 1))
    weights = b"".join(field(1, side) for side in (1, 1, 3, 3)) + field(2, 1) + field(8, b"k")
    weights += field(9, np.asarray(kernel, "<f4").tobytes())
    graph = (
        field(1, node) + field(2, b"g") + field(5, weights) + field(11, port(b"x")) + field(12, port(b"y"))
    )
    return field(1, 7) + field(7, graph) + field(8, field(2, 13))


def run(job, done=None):
    done = set() if done is None else done
    if job.output.path not in done:
        done.add(job.output.path)
        for file in job.inputs:
            run(file.maker, done)
        inputs, outputs = ([Path(file.path) for file in files] for files in (job.inputs, job.outputs))
        outputs[0].parent.mkdir(parents=True, exist_ok=True)
        pkgutil.resolve_name(job.function)(inputs, outputs, **job.arguments)
    return Path(job.output.path)


@pytest.fixture
def study(tmp_path, monkeypatch):
    """The figures' jobs of the small study, with the manual's example of that file and any further changes."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    shutil.copytree(ROOT / "tests/data", "tests/data")
    manual = "".join(
        (ROOT / f"docs/{page}.md").read_text(encoding="utf-8") for page in ("own-method", "benchmark")
    )
    examples = re.findall(r"```python\n([^`]*)```[^`]*(?:`[^`\n]+`[^`]*)*```yaml\n([^`]*)```", manual)

    def planned(file, **changes):
        code, entry = next(example for example in examples if file in example[1])
        Path(file).write_text(code)
        config = yaml.safe_load((ROOT / "config.yaml").read_text())
        for layer in (
            yaml.safe_load((ROOT / "tests/small.yaml").read_text()),
            yaml.safe_load(entry),
            changes,
        ):
            update_config(config, layer)
        weights_digest.cache_clear()
        return FigureJobs(TableJobs(ImageJobs(Plan(parse_config(config)), "")))

    return planned


def test_an_onnx_model_is_set_up_once_a_job_and_its_weights_are_watched(study):
    stamps, outcomes = set(), []
    for kernel in (np.full((3, 3), 1 / 9), np.zeros((3, 3))):
        Path("network.onnx").write_bytes(onnx_convolution(kernel))
        job = study("network.py").images.read("frontier-shake", "NETWORK")
        code = Path("network.py").read_text()
        Path("network.py").write_text(
            code.replace("    return cv2", "    Path('loads').open('a').write('x')\n    return cv2")
            + "from pathlib import Path"
        )
        outcomes.append(store.load_record(run(job))["outcomes"].count("read"))
        stamps.add(job.stamp)
    assert (len(stamps), Path("loads").read_text()) == (2, "xx")
    assert outcomes[0] > outcomes[1] == 0


def test_an_own_blur_and_noise_make_a_panel_that_an_oracle_can_undo(study):
    panel = {"blur": "ghost", "noise": "photons", "code": 1, "sizes": [8], "levels": [0.01]}
    figures = study("camera.py", panels=[panel], variants=["U", "WIENER_ORACLE"])
    job = figures.images.read("panel-ghost_blur_photons_noise", "WIENER_ORACLE")
    assert store.load_record(run(job))["outcomes"] == ["read", "read"]
    plain = figures.images.read("panel-ghost_blur_photons_noise", "U")
    assert store.load_record(run(plain))["outcomes"] == ["none", "none"]
    assert not figures.images.degrade("table").watched
    assert figures.images.degrade("panel-ghost_blur_photons_noise").watched


def test_the_closest_interpretation_gets_its_own_table_and_verdicts(study):
    panel = {"blur": "motion", "noise": "uniform", "code": 1, "sizes": [3], "levels": [1]}
    changes = {
        "closest": {"deblur": {"match_levels": False}},
        "table": {"noise": "printed"},
        "realisations": 1,
    }
    figures, done = study("otsu.py", panels=[panel], **changes), set()
    claims = pd.read_csv(run(figures.tables.compared_claims(), done))
    assert claims.groupby("interpretation")["claim"].nunique().to_dict() == {"closest": 15, "default": 15}
    page = Path("results/tables/claims_compared.html").read_text(encoding="utf-8")
    assert all(f"<td>{claim}</td>" in page for claim in claims["claim"])
    assert run(figures.closest_table(), done).exists()
    assert pd.read_csv("results/tables/table1_closest.csv")["trials"].tolist() == [1, 1]
    assert not list(Path("results/work").glob("closest-*/denoised.npz"))


def test_the_peers_and_an_own_reader_are_scored_on_stills_and_clips(study):
    scenes = {"families": ["sharp", "clip_far"], "stills": 2, "readers": ["zxing-cpp", "retries", "opencv"]}
    table = pd.read_csv(run(study("otsu.py", scenes=scenes).tables.scenes.table())).set_index(
        ["family", "reader"]
    )
    assert table["codes"].tolist() == [2] * 4 + [1] * 4
    assert table.loc["sharp", "read"][["zxing-cpp", "retries"]].tolist() == [2, 2]
    assert table.loc[("sharp", "OTSU"), "read"] > 0
    assert not table["wrong"].any()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_folder_is_scored_against_a_table_however_it_was_saved(study, encoding):
    Path("photos/shop").mkdir(parents=True)
    for name, text in {"shop/é.png": "007", "shop/b.png": "=other", "unlisted.png": "x"}.items():
        qrcode.make(text).save(Path("photos", name))
    PIL.Image.new("L", (60, 60)).save("photos/blank.png")
    rows = ["Payload;File", unicodedata.normalize("NFD", "007;Shop\\é.PNG"), "NA;shop/b.png", ";./blank.png"]
    Path("truth.csv").write_text("\r\n".join(rows), encoding)
    changes = {"pictures": {"folder": "photos", "payloads": "truth.csv"}, "scenes": {"readers": ["zbar"]}}
    figures = study("otsu.py", **changes)
    table = pd.read_csv(run(figures.tables.scenes.score_table())).query("reader == 'zbar'")
    assert table[["family", "codes", "read", "wrong"]].to_numpy().tolist() == [
        [".", 0, 0, 0],
        ["shop", 2, 1, 1],
    ]
    assert "'=other" in set(pd.read_csv("results/tables/scores_by_picture.csv")["texts"])

    Path("photos/blank.png").unlink()
    with pytest.raises(QRDeblurError, match=r"truth.csv, line 4: no file in photos is named"):
        study("otsu.py", **changes).scores()
