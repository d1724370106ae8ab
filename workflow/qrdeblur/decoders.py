"""The open readers, on images in [0, 1] or of 8 bits: ZBar, which is the study's judge, and zxing-cpp."""

import platform
from pathlib import Path
from types import ModuleType

import numpy as np
import zxingcpp
from numpy.typing import NDArray

from qrdeblur.errors import QRDeblurError
from qrdeblur.symbol import Modules, render

_MODEL_2 = zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.QRCodeModel2)
_ANY_QR = zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.QRCode)
_ZBAR_INSTALLERS = {
    "debian": "sudo apt-get install libzbar0",
    "ubuntu": "sudo apt-get install libzbar0",
    "fedora": "sudo dnf install zbar-libs",
    "rhel": "sudo dnf install zbar-libs",
    "arch": "sudo pacman -S zbar",
    "suse": "sudo zypper install libzbar0",
    "alpine": "sudo apk add zbar",
}


def to_bytes(image: NDArray) -> NDArray[np.uint8]:
    """An image in [0, 1] as 8-bit grey, which is all that the readers take. One of type uint8 is that already."""
    if image.dtype == np.uint8:
        return np.ascontiguousarray(image)
    return np.ascontiguousarray(np.clip(image, 0, 1) * np.float32(255) + np.float32(0.5), np.uint8)


def read_zbar(image: NDArray) -> list[bytes]:
    """The payloads that ZBar returns. It guesses each one's character set and recodes it to UTF-8."""
    pyzbar = load_zbar()
    return [symbol.data for symbol in pyzbar.decode(to_bytes(image), [pyzbar.ZBarSymbol.QRCODE])]


def read_zxing(image: NDArray) -> list[bytes]:
    """The payloads that zxing-cpp returns, byte for byte. Micro QR is left out: its checksum is weak."""
    found = zxingcpp.read_barcodes(to_bytes(image), _MODEL_2)
    return [bytes(code.bytes) for code in found]


def decodes(modules: Modules) -> bool:
    """Whether a symbol's modules pass its error correction. The payload itself is not given out."""
    drawn = to_bytes(np.pad(render(modules, 2), 2, constant_values=1))
    # is_pure ignores QRCodeModel2 and returns failures too. No Micro QR symbol is as large as version 1.
    found = zxingcpp.read_barcodes(drawn, _ANY_QR, is_pure=True)
    return any(code.valid for code in found)


def load_zbar() -> ModuleType:
    """pyzbar's decoder, or an error that gives this system's command to install libzbar."""
    try:
        from pyzbar import pyzbar
    except (ImportError, OSError) as error:
        raise QRDeblurError(f"ZBar's library is not installed. Run: {zbar_install_command()}") from error
    return pyzbar


def zbar_install_command() -> str:
    if platform.system() == "Darwin":
        return 'brew install zbar && export DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib"'
    if platform.system() == "Linux" and Path("/etc/os-release").exists():
        release = platform.freedesktop_os_release()
        for family in (release["ID"], *release.get("ID_LIKE", "").split()):
            if family in _ZBAR_INSTALLERS:
                return _ZBAR_INSTALLERS[family]
    return "conda install -c conda-forge zbar"
