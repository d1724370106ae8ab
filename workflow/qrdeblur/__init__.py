"""Read blurred QR codes, and study the methods that do."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qrdeblur.errors import QRDeblurError
    from qrdeblur.reader.api import read, read_frames
    from qrdeblur.reader.results import Code, Diagnosis, Message, Part, Reading
    from qrdeblur.study.pairs import training_pairs
    from qrdeblur.symbol import RequiredPatterns

__version__ = "0.5.0"
__all__ = [
    "Code",
    "Diagnosis",
    "Message",
    "Part",
    "QRDeblurError",
    "Reading",
    "RequiredPatterns",
    "read",
    "read_frames",
    "training_pairs",
]

# Every Snakemake job imports this package, and most need neither OpenCV nor numba.
_HOMES = {
    "Code": "reader.results",
    "Diagnosis": "reader.results",
    "Message": "reader.results",
    "Part": "reader.results",
    "QRDeblurError": "errors",
    "Reading": "reader.results",
    "RequiredPatterns": "symbol",
    "read": "reader.api",
    "read_frames": "reader.api",
    "training_pairs": "study.pairs",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
