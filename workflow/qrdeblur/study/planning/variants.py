"""The registry of variants. A new one is a function and an entry here; no rule names any."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

Config = dict[str, Any]


@dataclass(frozen=True)
class Variant:
    """How a variant is run and labelled.

    function: "module:name" or "file.py:name", imported only by its own jobs; None leaves the image as it is.
        It is called as function(image, patterns, **settings).
    settings: picks the function's keyword arguments from the config.
    oracle: what else the function is given, by keyword, which no honest restorer may know.
    """

    label: str
    function: str | None = None
    source: Literal["degraded", "denoised"] = "degraded"
    reader: Literal["zbar", "zxing"] = "zbar"
    settings: Callable[[Config], Config] = field(default=lambda config: {})
    oracle: tuple[Literal["kernel", "degrade"], ...] = ()


def _last_three_steps(config: Config) -> Config:
    return config["deblur"] | config["threshold"]


def _but_lambda1(config: Config) -> Config:
    return {key: value for key, value in _last_three_steps(config).items() if key != "lambda1"}


_FPSF = "qrdeblur.paper.pipeline:full_psf"

BUILT_IN = {
    "U": Variant("U: unprocessed"),
    "D": Variant(
        "D: denoising only",
        "qrdeblur.paper.threshold:threshold",
        "denoised",
        settings=lambda config: config["threshold"],
    ),
    "UPSF": Variant(
        "UPSF: uniform PSF", "qrdeblur.paper.pipeline:uniform_psf", "denoised", settings=_but_lambda1
    ),
    "FPSF": Variant("FPSF: the paper's method", _FPSF, "denoised", settings=_last_three_steps),
    "FPSF_BLOCK": Variant(
        "FPSF, thresholded per block",
        _FPSF,
        "denoised",
        # Block means tie over the whole gap between dark and light, and its first value is no fair threshold.
        settings=lambda config: config["deblur"] | {"per_block": True, "ties": "middle"},
    ),
    "FPSF_NO_FLOW": Variant("FPSF without step (i)", _FPSF, settings=_last_three_steps),
    "GRID": Variant("GRID (not in the paper)", "qrdeblur.grid.drawn:restore"),
    "ZXING": Variant("zxing-cpp (baseline)", reader="zxing"),
    "SMOOTH": Variant(
        "Smoothing, zxing-cpp (baseline)",
        "qrdeblur.baselines:smooth",
        reader="zxing",
        settings=lambda config: config["smoothing"],
    ),
    "WIENER_ORACLE": Variant(
        "Wiener, true kernel (oracle)", "qrdeblur.baselines:wiener_with_oracle", oracle=("kernel",)
    ),
    "GRID_ORACLE": Variant(
        "GRID, true kernel and noise (oracle)",
        "qrdeblur.grid.drawn:restore_with_oracle",
        oracle=("kernel", "degrade"),
    ),
}


def registry(config: Config) -> dict[str, Variant]:
    """The built-in variants, and the user's own methods."""
    return BUILT_IN | {method["name"]: _own(method) for method in config["methods"]}


def _own(method: Config) -> Variant:
    return Variant(
        f"{method['name']} (own method)",
        f"{method['file']}:{method['function']}",
        method.get("input", "degraded"),
        settings=lambda config: method.get("settings", {}),
    )
