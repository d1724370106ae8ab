import numpy as np
import pytest

from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.locate import finders, patterns
from qrdeblur.simulate import kernels
from qrdeblur.simulate.families import Family


@pytest.mark.parametrize("turn", range(4))
def test_version_and_orientation_survive_a_streak_of_three_modules(camera, turn):
    scene = camera.scene(kernel=kernels.motion(15, 30), seed=turn)
    best = finders.matches(Pyramid(scene.picture), np.roll(scene.corners, turn, axis=0), False, range(1, 11))[
        0
    ]
    assert best.version == 3
    assert abs(best.corners - scene.corners).max() < 5


@pytest.mark.parametrize("version", [7, 14, 25])
def test_the_patterns_tell_a_large_version_from_its_neighbours_and_place_the_fourth_corner(version):
    scene = Family({"version": version}, exposure={"extent": 1.8}, pitch=(3, 3)).draw(
        np.random.default_rng(version)
    )
    true = scene.codes[0].corners
    centres = patterns.finder_centres(true, version)
    centres[2] += (5, -4)
    found = {
        v: patterns.matched(Pyramid(scene.picture), centres, v, False)
        for v in range(version - 2, version + 3)
    }
    assert max(found, key=lambda v: found[v][1]) == version
    assert abs(found[version][0] - true).max() < 2
