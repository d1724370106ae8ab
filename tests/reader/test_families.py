"""Every kind of still that the simulator names, from picture to payload."""

import numpy as np
import pytest

import qrdeblur
from qrdeblur.simulate.assorted import any_scene
from qrdeblur.simulate.families import FAMILIES, Family


def texts(picture, **options):
    return [code.text for code in qrdeblur.read(picture, budget=np.inf, **options)]


@pytest.mark.parametrize("kind", FAMILIES)
def test_two_of_each_family_are_read_and_none_wrongly(kind):
    whole, tries = 0, 8 if kind == "long_shake" else 3  # The manual lists long shakes among the limits.
    for seed in range(tries):
        scene = FAMILIES[kind].draw(np.random.default_rng([41, seed]))
        read = texts(scene.picture)
        assert set(read) <= set(scene.payloads)
        if (whole := whole + (sorted(read) == sorted(scene.payloads))) == 2:
            return
    pytest.fail(f"{whole} of {tries} were read")


def test_pictures_without_codes_give_none():
    for seed in range(25):
        reading = qrdeblur.read(
            any_scene(320, (30, 150), codes=False, rng=np.random.default_rng([42, seed])).picture
        )
        assert (reading.codes, reading.unrecovered) == ((), ())


def test_a_blurred_code_of_forty_pixels_in_twelve_megapixels():
    scene = Family({"payload": "small"}, exposure={"extent": 1.6}, pitch=(1.9, 1.9)).draw(
        np.random.default_rng(0)
    )
    picture = np.full((3000, 4000), 150, np.uint8)
    picture[1001 : 1001 + len(scene.picture), 2503 : 2503 + len(scene.picture)] = scene.picture
    assert texts(picture) == ["small"]


def test_the_search_stops_at_the_codes_asked_for(monkeypatch):
    from qrdeblur.reader.fit.fitting import Fit, compile_once

    compile_once()
    fits, align = [], Fit.align
    monkeypatch.setattr(Fit, "align", lambda fit: (fits.append(fit), align(fit)))
    scene = Family(exposure={"extent": 2.8}, pitch=(4, 4), across=3).draw(np.random.default_rng(0))
    assert len(texts(scene.picture, max_codes=2)) == 2
    assert 2 <= len(fits) < 9
