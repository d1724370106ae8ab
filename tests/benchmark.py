"""Time FPSF and GRID on one core, as ratios within this run. Run it with `make benchmark`."""

import resource
import sys
import time
from pathlib import Path

import numpy as np
from skimage import restoration
from threadpoolctl import threadpool_limits

import reference
from qrdeblur import paper
from qrdeblur.decoders import read_zbar
from qrdeblur.grid import drawn
from qrdeblur.simulate import kernels
from qrdeblur.study.inputs.catalogue import load_paper_table
from samples import sample


def scikit_image(image, patterns):
    """TV denoising, then Richardson-Lucy, at the library's defaults. It needs a kernel, so it is given one."""
    return restoration.richardson_lucy(restoration.denoise_tv_chambolle(image), kernels.gaussian(11, 3))


def milliseconds(method, samples):
    method(samples[0].image, samples[0].patterns)  # Compile, and fill the caches.
    times = []
    for one in samples:
        started = time.process_time()
        method(one.image, one.patterns)
        times.append(1000 * (time.process_time() - started))
    return np.array(times)


def main():
    rows = load_paper_table(Path(__file__).parents[1] / "data/paper_table1.csv")
    degradations = [f"{row.corrected.blur_label} {row.corrected.noise_label}" for row in rows]
    samples = [sample(text, realisation=n) for text in degradations for n in range(2)]
    methods = {"FPSF": paper.restore, "NumPy reference": reference.fpsf, "scikit-image": scikit_image}
    times = {
        name: milliseconds(method, samples) for name, method in (methods | {"GRID": drawn.restore}).items()
    }
    print(f"Table I's 16 degradations, {len(samples)} version-3 images, one core")
    for name, taken in times.items():
        ratio = taken.sum() / times["FPSF"].sum()
        print(
            f"  {name:16} median {np.median(taken):6.1f} ms, mean {taken.mean():6.1f} ms, {ratio:5.1f} x FPSF"
        )

    print("GRID by version, on the same degradations")
    medians = {}
    for version in (3, 20, 40):
        samples = [sample(text, version) for text in degradations]
        medians[version] = taken = np.median(milliseconds(drawn.restore, samples))
        read = sum(read_zbar(drawn.restore(one.image, one.patterns)) == [one.payload] for one in samples)
        print(
            f"  version {version:2}: median {taken:6.1f} ms, {taken / medians[3]:5.1f} x version 3, read {read} of 16"
        )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"Peak memory of this whole run: {peak:.0f} MB")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
