import numpy as np

from qrdeblur.repeats import skipping_repeats


def test_only_an_equal_image_of_the_same_type_is_skipped():
    seen = []
    total = skipping_repeats(lambda image: (seen.append(image), image.sum())[1])
    image = np.ones((2, 2))
    assert [total(image), total(image.copy()), len(seen)] == [4, 4, 1]
    image[0, 0] = 0  # The caller may reuse its array.
    assert [total(image), total(image.astype(np.float32)), total(image[:1]), len(seen)] == [3, 3, 1, 4]
