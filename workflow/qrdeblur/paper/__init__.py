"""The four steps of van Gennip, Athavale, Gilles and Choksi (arXiv:1410.6333), a module each."""

from typing import Literal

from qrdeblur.symbol import Image, RequiredPatterns


def restore(
    image: Image, patterns: RequiredPatterns, variant: Literal["D", "UPSF", "FPSF"] = "FPSF"
) -> Image:
    """The binary image that a variant, at its default settings, makes of an upright code in [0, 1]."""
    # Imported here so that a job which needs one step does not wait for the others' libraries.
    from qrdeblur.paper.flow import denoise
    from qrdeblur.paper.pipeline import full_psf, uniform_psf
    from qrdeblur.paper.threshold import threshold

    denoised = denoise(image, patterns).image
    if variant == "D":
        return threshold(denoised, patterns)
    return {"UPSF": uniform_psf, "FPSF": full_psf}[variant](denoised, patterns)
