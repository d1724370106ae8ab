"""However few or many rows the config gives a figure, no text is printed over another or cut off."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from qrdeblur.study import store
from qrdeblur.study.analysis.table_files import write_table
from qrdeblur.study.claims.confirmed import confirmed_checks
from qrdeblur.study.inputs.cells import parse_cell
from qrdeblur.study.inputs.codes import Code
from qrdeblur.study.inputs.settings import Panel
from qrdeblur.study.plots import curves, effects, gallery, phase, rivals, scenes, table
from qrdeblur.study.stages.generate import generate
from studies import trials_of

LONG = "WIDE_DENOISINGNETWORK_V2"


@pytest.fixture
def faults(monkeypatch, tmp_path):
    """Call a figure's function on a table, a record or files, and list the texts that collide or leave the page."""
    boxes, draw = {}, Text.draw

    def noting(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes[text] = text.get_window_extent(renderer).padded(-1)

    def faults(function, source, **options):
        if isinstance(source, pd.DataFrame):
            write_table(tmp_path / "table.csv", source)
            source = tmp_path / "table.csv"
        with monkeypatch.context() as patch:
            patch.setattr(Text, "draw", noting)
            patch.setattr(Figure, "savefig", lambda figure, *_, **__: figure.draw_without_rendering())
            function(source, [tmp_path / "figure.png"], **options)
        page = next(iter(boxes)).figure.bbox
        cut = [text.get_text() for text, box in boxes.items() if page.count_contains(box.corners()) < 4]
        pairs = combinations(boxes, 2)
        return cut + [(a.get_text(), b.get_text()) for a, b in pairs if boxes[a].overlaps(boxes[b])]

    return faults


def labels(count):
    return {name: f"{name} (own method)" for name in [LONG, *(f"METHOD{n}" for n in range(1, count))]}


def readability(panel, variants, codes=(1,)):
    cells = product(codes, panel.sizes, panel.sigmas or [np.nan], panel.levels, variants)
    rows = pd.DataFrame(cells, columns=["code", "blur_size", "blur_sigma", "noise_level", "variant"])
    return rows.assign(blur=panel.blur, noise=panel.noise, lambda1=np.nan, trials=2, read=1)


@pytest.mark.parametrize(("rows", "added"), [(1, []), (2, [LONG, f"{LONG}B", "GRID_ORACLE"]), (20, ["GRID"])])
def test_table1(faults, rows, added):
    paper = ["U", "D", "UPSF", "FPSF"]
    columns = [*paper, "best_lambda1", *added, *(f"paper_{name}" for name in paper), "FPSF_fixed", "trials"]
    counts = pd.DataFrame(10, range(rows), columns).assign(code=1000, blur="G(19,3.25)", noise="Sa(0.125)")
    assert not faults(table.comparison, counts, title="The closest interpretation")


@pytest.mark.parametrize(("blurs", "variants"), [(["shake"], 1), (["a_long_name_of_an_own_blur", "b"], 12)])
def test_frontier(faults, blurs, variants):
    limits = pd.DataFrame(product(blurs, labels(variants)), columns=["blur", "variant"])
    assert not faults(curves.frontier, limits.assign(extent=20, bound="beyond"), labels=labels(variants))


@pytest.mark.parametrize("variants", [1, 20])
def test_timing(faults, variants):
    times = pd.DataFrame({"variant": list(labels(variants))})
    times = times.assign(restore_ms=12000, decode_ms=3, mean_ms=12003, images=32)
    assert not faults(curves.timing, times, labels=labels(variants))


@pytest.mark.parametrize(
    "names", [["default"], ["default", "a_rather_long_name_for_an_interpretation", *"abcdef"]]
)
def test_sensitivity(faults, names):
    totals = dict.fromkeys(["D", "UPSF", "FPSF", "paper_D", "paper_UPSF", "paper_FPSF"], 160)
    rows = pd.DataFrame({"reading": names}).assign(**totals, trials=160, paper_trials=160)
    assert not faults(curves.sensitivity, rows.assign(mean_absolute_difference=2))


def test_lambda1_of_one_cell(faults):
    cell = parse_cell("1 M(3) G(0.1)")
    rows = pd.DataFrame({"variant": ["FPSF", "FPSF", "D", "UPSF"], "lambda1": [1e-6, 1e10, None, None]})
    rows = rows.assign(**cell._asdict(), trials=2, read=1)
    assert not faults(curves.lambda1_curves, rows, cells=[cell], blur="motion")


@pytest.mark.parametrize("count", [1, 20])
def test_flow_error(faults, tmp_path, count):
    store.write_record(tmp_path / "errors.json", {"time_step": 0.02, "errors": [[0.5, 0.3, 0.4]] * count})
    names = ["Code 10, G(11,11), Sa(0.2)"] * count
    assert not faults(curves.flow_error, tmp_path / "errors.json", labels=names)


PANELS = [
    Panel(blur="motion", noise="salt_pepper", code=1, sizes=(3,), levels=(0.25,)),
    Panel(blur="motion", noise="uniform", code=1, sizes=tuple(range(3, 33, 2)), levels=tuple(range(20))),
]


@pytest.mark.parametrize(
    ("function", "panel"), [(phase.diagrams_over_codes, PANELS[0]), (phase.phase_diagram, PANELS[1])]
)
def test_phase_diagrams(faults, function, panel):
    rows = readability(panel, labels(1), codes=(1, 2))
    assert not faults(function, rows, panel=panel, labels=labels(1), lambda1=1)


def test_spread_of_one_variant(faults):
    rows = readability(PANELS[0], labels(1), codes=(1, 2))
    assert not faults(phase.spread_between_codes, rows, labels=labels(1), levels={1: "L", 2: "H"})


@pytest.mark.parametrize("blurs", [["shake"], ["a_long_name_of_an_own_blur", "another_long_name_of_a_blur"]])
def test_kernels(faults, tmp_path, blurs):
    kernels = ((f"{blur}-{key}", np.eye(5)) for blur in blurs for key in ("true", "FPSF", "GRID"))
    store.write_arrays(tmp_path / "kernels.npz", kernels)
    assert not faults(gallery.kernels, tmp_path / "kernels.npz", pitch=8)


def test_one_clean_code(faults, tmp_path):
    generate(tmp_path / "code1000.png", Code("a", 10, "Q", 0), 3)
    assert not faults(gallery.clean_codes, [tmp_path / "code1000.png"], levels={1000: "Q"})


@pytest.mark.parametrize(("families", "readers"), [(1, 1), (6, 16)])
def test_readers(faults, families, readers):
    names = [f"{number}/a folder with a very long name" for number in range(families)]
    rows = pd.DataFrame(
        product((name[::-1] for name in names), labels(readers)), columns=["family", "reader"]
    )
    rows = rows.assign(
        codes=1200, read=1100, wrong=0, pictures=4, cpu_seconds=3.0 ** (rows.index % readers / 2)
    )
    assert not faults(scenes.reads_and_time, rows)


@pytest.mark.parametrize("variants", [1, 12])
def test_rivals_off_the_model(faults, variants):
    rows = pd.DataFrame(product(labels(variants), rivals.CONDITIONS), columns=["variant", "condition"])
    assert not faults(rivals.off_model, rows.assign(trials=40, read=31), labels=labels(variants))


def test_the_effects_of_every_claim(faults):
    trials = trials_of("1 M(3) G(0.1)", {("FPSF", 1): "x.", ("FPSF", 100): "xx"})
    assert not faults(effects.effects, confirmed_checks(trials.assign(batch="confirm-default-rows")))
