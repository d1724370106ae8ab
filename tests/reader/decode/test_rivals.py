import numpy as np
import pytest
import reedsolo

from qrdeblur.reader.decode.rivals import rival


@pytest.mark.parametrize(("changed", "varies"), [(2, False), (12, True)])
def test_the_rival_in_a_noisy_blend_is_the_other_label(changed, varies):
    rng, field = np.random.default_rng(0), np.arange(256) < 24
    for _ in range(10):
        difference = np.packbits(np.isin(np.arange(256), rng.choice(24, changed, replace=False)))
        differs = np.unpackbits(np.frombuffer(reedsolo.RSCodec(18).encode(difference.tobytes()), np.uint8))
        found = rival(rng.normal(1.0 - differs, 0.4).reshape(-1, 8), 18, field & varies)
        assert np.array_equal(found.differs.ravel(), differs[256:]) and found.chance < 1e-6


def test_a_lone_label_shows_a_rival_no_more_often_than_its_chance():
    """With one check byte, luck is frequent enough to count."""
    rng = np.random.default_rng(1)
    chances = np.array([rival(each, 1, np.ones(16, bool)).chance for each in rng.normal(1, 1, (1500, 3, 8))])
    for bound in (0.9, 0.5):
        assert 0 < np.mean(chances <= bound) <= bound
