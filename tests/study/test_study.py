"""The work of the rules, without Snakemake."""

import inspect
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur import QRDeblurError
from qrdeblur.cli.scaffold import lay_out
from qrdeblur.study import store
from qrdeblur.study.analysis import table1
from qrdeblur.study.analysis.counts import CELL, as_text
from qrdeblur.study.analysis.frontier import half_point
from qrdeblur.study.claims import intervals
from qrdeblur.study.claims.evidence import Evidence
from qrdeblur.study.claims.statements import Check
from qrdeblur.study.claims.verdicts import holds, verdict
from qrdeblur.study.inputs.cells import parse_cell
from qrdeblur.study.inputs.codes import Code, write_code
from qrdeblur.study.planning.digest import code_digest
from qrdeblur.study.planning.variants import BUILT_IN
from qrdeblur.study.stages.degrade import degrade_batch
from qrdeblur.study.stages.judge import judge_batch
from qrdeblur.study.stages.restore import load_function, restore_batch
from qrdeblur.symbol import render
from samples import CAMERA, sample


def batch(*cells, realisations=(0, 1)):
    return {"cells": [list(parse_cell(cell)) for cell in cells], "realisations": realisations}


def test_an_images_noise_depends_on_its_own_parameters_alone(tmp_path):
    write_code(tmp_path / "code1.png", Code("a", 1, "L"), 4)

    def images(contents):
        degrade_batch([tmp_path / "code1.png"], tmp_path / "out.npz", contents, CAMERA)
        return [image for _, image in store.read_images(tmp_path / "out.npz")]

    among = images(batch("1 M(3) G(0.2)", "1 M(7) U(1)", realisations=(0, 2)))
    (alone,) = images(batch("1 M(7) U(1.0)", realisations=(1, 2)))
    assert np.array_equal(alone, among[3])
    assert not np.array_equal(alone, among[2])


@pytest.mark.parametrize("reader", ["zbar", "zxing"])
@pytest.mark.parametrize("payload", ["007", "NA", "é", "Grüße, 世界", "ぼかし", "a\r\nb "])
def test_only_the_exact_payload_counts_as_read(tmp_path, payload, reader):
    write_code(tmp_path / "code1.png", Code(payload, 2, "M"), 4)
    shown = [render(Code(text, 2, "M").modules(), 4) for text in (payload, payload + " ")] + [
        np.ones((99, 99))
    ]
    store.write_images(tmp_path / "images.npz", ((str(index), image) for index, image in enumerate(shown)))
    contents = batch("1 M(1) G(0)", realisations=(0, 3))
    judge_batch(
        tmp_path / "images.npz",
        [tmp_path / "code1.png"],
        tmp_path / "out",
        contents,
        {"1": payload},
        "U",
        reader,
        [None],
    )
    assert store.read_record(tmp_path / "out")["outcomes"] == ["read", "wrong", "none"]


@pytest.mark.parametrize("name", [name for name, variant in BUILT_IN.items() if variant.function])
def test_only_an_oracle_can_be_given_more_than_the_image_and_the_patterns(name):
    variant = BUILT_IN[name]
    parameters = inspect.signature(load_function(variant.function)).parameters.values()
    positional = [
        parameter.name for parameter in parameters if parameter.kind == parameter.POSITIONAL_OR_KEYWORD
    ]
    assert positional[1:] == ["patterns", *variant.oracle]
    assert bool(variant.oracle) == ("oracle" in variant.label) == name.endswith("ORACLE")


@pytest.mark.parametrize(
    ("body", "message"),
    [("return 1 / 0", r"mine.py, line 2: ZeroDivisionError"), ("pass", "must return a 2-D array")],
)
def test_a_faulty_method_is_an_error_and_leaves_no_result(tmp_path, body, message):
    (tmp_path / "mine.py").write_text(f"def f(image, patterns):\n    {body}\n")
    store.write_images(tmp_path / "in.npz", [("0", np.ones((116, 116)))])
    with pytest.raises(QRDeblurError, match=message):
        restore_batch(tmp_path / "in.npz", tmp_path / "out.npz", 4, f"{tmp_path}/mine.py:f", [{}])
    assert not list(tmp_path.glob("*out*"))


def test_the_per_block_variant_reads_an_easy_code():
    image, patterns, modules, _ = sample("G(7,3) G(0.05)")
    variant = BUILT_IN["FPSF_BLOCK"]
    restored = load_function(variant.function)(image, patterns, **variant.settings({"deblur": {}}))
    assert np.array_equal(restored, render(modules, 8))


def test_every_truncation_and_a_flipped_byte_are_noticed(tmp_path):
    path = tmp_path / "images.npz"
    store.write_images(path, [("0", np.eye(30)), ("1", np.eye(30))])
    whole = path.read_bytes()
    for damaged in [whole[:length] for length in range(0, len(whole), 7)] + [
        whole[:500] + b"\x07" + whole[501:]
    ]:
        path.write_bytes(damaged)
        with pytest.raises(QRDeblurError, match="truncated or damaged"):
            list(store.read_images(path))


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "record").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(QRDeblurError, match="needs a later qrdeblur"):
        store.read_record(tmp_path / "record")


def test_a_full_disk_is_named_and_the_old_file_survives(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(QRDeblurError, match="No space left"), store.replacing(tmp_path / "out") as file:
        file.write(b"half")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_digest_follows_a_users_imports(tmp_path):
    digests = []
    for folder, (used, unused) in enumerate([("1", "1"), ("1", "2"), ("2", "1")]):
        (here := tmp_path / str(folder)).mkdir()
        (here / "mine.py").write_text("def f():\n    from helper import x\n")
        (here / "helper.py").write_text(f"x = {used}")
        (here / "other.py").write_text(f"x = {unused}")
        digests.append(code_digest(str(here / "mine.py")))
    assert digests[0] == digests[1] != digests[2]


def test_init_loses_nothing(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    with pytest.raises(QRDeblurError, match="already there"):
        lay_out(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("text", ["=1+1", "+49", "-x", "@SUM(A1)", " =A1", "007", "4006381333931", "'quoted"])
def test_formulas_and_long_numbers_stay_text(text):
    assert as_text(text) == f"'{text}"
    assert as_text(f"a{text}") == f"a{text}"


def test_intervals_match_newcombes_worked_example():
    first, second = intervals.rate(np.arange(70) < 56), intervals.rate(np.arange(80) < 48)
    assert intervals.difference(first, second)[:3] == pytest.approx((0.2, 0.0524, 0.3339), abs=1e-4)
    assert intervals.rate(np.arange(263) < 81)[1:3] == pytest.approx((0.2553, 0.3662), abs=1e-4)


def test_paired_interval_covers_the_truth():
    draws = np.random.default_rng(0).random((2000, 60))
    found = [intervals.paired_difference(row < 0.6, (row > 0.05) & (row < 0.7)) for row in draws]
    assert np.mean([one.low <= -0.05 <= one.high for one in found]) == pytest.approx(0.95, abs=0.02)


def test_verdicts_need_the_whole_interval():
    unsure = intervals.Interval(0.05, -0.02, 0.12, 50)
    assert [holds(Check("", unsure, *rule)) for rule in [("above", 0), ("within", 0.1), ("below", 0.2)]] == [
        False,
        False,
        True,
    ]
    assert holds(Check("", unsure, "above", 0, census=True))
    assert holds(Check("", intervals.NOTHING, "above", 0)) is None
    cases = [[True, True], [True, False], [False], [True, None]]
    assert list(map(verdict, cases)) == ["reproduced", "partly", "not reproduced", "not tested"]


def trials_of(cell, outcomes):
    rows = [
        (*parse_cell(cell), realisation, "table", variant, lambda1, mark == "x", False)
        for (variant, lambda1), marks in outcomes.items()
        for realisation, mark in enumerate(marks)
    ]
    return pd.DataFrame(rows, columns=[*CELL, "realisation", "batch", "variant", "lambda1", "read", "wrong"])


def test_evidence_pairs_images_and_counts_a_noiseless_one_once():
    noisy = trials_of("1 M(3) G(0.1)", {("U", None): "x..", ("D", None): "xx."})
    trials = pd.concat([noisy, trials_of("1 M(3) G(0)", {("U", None): "...", ("D", None): "xxx"})])
    gain = Evidence(trials.sample(frac=1, random_state=0)).of("table").gain("D", "U")
    assert (gain.value, gain.trials) == (0.5, 4)


def test_lambda1_is_chosen_three_ways():
    cell = "1 M(3) G(0.1)"
    plain = {(name, None): "x..." for name in ("U", "D", "UPSF")}
    trials = trials_of(cell, plain | {("FPSF", 1): "xxx.", ("FPSF", 10): "xx..", ("FPSF", 100): "x..."})
    held_out = trials_of(cell, {("FPSF", 1): "x...", ("FPSF", 10): "xxxx", ("FPSF", 100): "...."})
    row = {"cell": list(parse_cell(cell)), "counts": {"U": 0, "D": 0, "UPSF": 5, "FPSF": 5}, "lambda1": "A"}
    table = table1.build(trials, [row], 100, [1, 10, 100], held_out)
    assert table.loc[0, ["FPSF", "best_lambda1", "FPSF_held_out", "FPSF_fixed"]].tolist() == [3, 1, 2, 1]
    assert table1.mean_absolute_difference(table) == 2.5


@given(st.floats(1.5, 3.5))
def test_half_point_of_a_straight_fall(middle):
    extents = np.arange(1.0, 5)
    assert half_point(extents, 0.5 - (extents - middle) / 8) == (pytest.approx(middle), "at")


def test_half_point_off_the_scale():
    assert half_point(np.array([1, 2]), np.array([1, 0.5])) == (2, "beyond")
    assert half_point(np.array([1, 2]), np.array([0.2, 0.6])) == (1, "below")
