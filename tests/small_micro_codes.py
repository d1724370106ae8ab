"""Count the reads of small Micro QR codes, and the false ones from ordinary codes as small. It takes a minute."""

from collections import Counter

import cv2
import numpy as np
import zxingcpp

from qrdeblur.reader.decode import zxing
from qrdeblur.reader.search.small_micro import small_micro_codes

MICRO, ORDINARY = 500, 2000
STARTS = ("", "BOX", "BOX K7-", "box k7, lot")  # for each of the four versions


def picture(text, kind, blur, rng):
    """At 1.7 to 2.5 pixels a module, and at any turn."""
    light = np.array(zxingcpp.create_barcode(text, kind).to_image(add_quiet_zones=False))
    large = np.pad(light, 12, constant_values=255).repeat(6, 0).repeat(6, 1)
    turn = cv2.getRotationMatrix2D((len(large) / 2,) * 2, rng.uniform(0, 360), 1)
    large, scale = cv2.warpAffine(large, turn, large.shape, borderValue=255), rng.uniform(1.7, 2.5) / 6
    small = cv2.resize(cv2.GaussianBlur(large, (0, 0), 6 * blur), None, None, scale, scale, cv2.INTER_AREA)
    return np.uint8((30 + 0.75 * small + rng.normal(0, 4, small.shape)).clip(0, 255))


if __name__ == "__main__":
    counts = Counter()
    for number in range(MICRO + ORDINARY):
        rng = np.random.default_rng([57, number])
        text = f"{STARTS[number % 4]}{rng.integers(1000, 10_000)}"
        if number < MICRO:
            grey = picture(text, zxingcpp.MicroQRCode, 0.1, rng)
            easy = zxing.easy_codes(grey)
            texts = {code.text for code in easy + small_micro_codes(grey, easy)}
            counts.update(plain=bool(easy), read=text in texts, wrong=len(texts - {text}))
        else:
            grey = picture(text, zxingcpp.QRCode, rng.uniform(0.1, 0.5), rng)
            counts.update(false=len(small_micro_codes(grey, [])))
    print(f"Of {MICRO} Micro QR codes, {counts['plain']} read as they are and {counts['read']} in all.")
    print(f"{counts['wrong']} were wrong, and {ORDINARY} ordinary codes gave {counts['false']} false ones.")
