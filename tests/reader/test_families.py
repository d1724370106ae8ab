"""Simulated stills at the edges of the search. test_least_counts.py has every family."""

import numpy as np

import qrdeblur
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.search.state import Search
from qrdeblur.reader.search.still import search
from qrdeblur.simulate.assorted import any_scene
from qrdeblur.simulate.families import Family
from qrdeblur.simulate.surfaces import any_surface


def texts(picture, **options):
    return [code.text for code in qrdeblur.read(picture, budget=np.inf, **options)]


def test_pictures_without_codes_give_none():
    for seed in range(25):
        reading = qrdeblur.read(
            any_scene(320, (30, 150), codes=False, rng=np.random.default_rng([42, seed])).picture,
            budget=np.inf,
        )
        assert (reading.codes, reading.unrecovered) == ((), ())


def test_pages_and_rooms_give_none_and_are_given_up_soon():
    """Their texture passes for dense codes, which are the dearest to refute."""
    pictures = [any_surface(640, np.random.default_rng([43, seed])).picture for seed in range(12)]
    found = [search(Picture(picture), np.inf) for picture in pictures]
    assert not any(each.codes or each.unread for each in found)
    assert np.mean([each.work for each in found]) < 266


def test_a_blurred_code_of_forty_pixels_in_twelve_megapixels():
    scene = Family({"payload": "small"}, exposure={"extent": 1.6}, pitch=(1.9, 1.9)).draw(
        np.random.default_rng(0)
    )
    picture = np.full((3000, 4000), 150, np.uint8)
    picture[1001 : 1001 + len(scene.picture), 2503 : 2503 + len(scene.picture)] = scene.picture
    assert texts(picture) == ["small"]


def test_the_search_stops_at_the_codes_asked_for(monkeypatch):
    tried, read = [], Search.read
    monkeypatch.setattr(Search, "read", lambda self, *given: tried.append(given[0]) or read(self, *given))
    scene = Family(exposure={"extent": 2.8}, pitch=(4, 4), across=3).draw(np.random.default_rng(0))
    assert len(texts(scene.picture, max_codes=2)) == 2
    assert sum(solution.symbol is not None for solution in tried) == 2
