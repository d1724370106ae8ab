"""Tell a file's format from its first bytes. Its name plays no part."""

import re

HEAD = 1024  # bytes

# The first that matches wins. The names are Pillow's for images, and FFmpeg's for video.
_SIGNATURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8",
    "TIFF": rb"II[*+]\0|MM\0[*+]|MM\*\0|II\0\*",
    "GIF": rb"GIF8[79]a",
    "WEBP": rb"RIFF.{4}WEBP",
    "BMP": rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "PPM": rb"P[1-6fF](?:\s|#[^\r\n]*+)++\d+(?:\s|#[^\r\n]*+)++\d|P7\s+(?:#|WIDTH|HEIGHT)",
    "AVIF": rb".{4}ftyp(?:avi[fs]|m[is]f1(?:.{4}){1,12}avi[fs])",
    "HEIF": rb".{4}ftyp(?:he[iv][cxms]|m[is]f1)",
    "mov": rb".{4}ftyp(?!M4[ABP] |crx )|[^\t-~].{3}(?:moov|mdat|wide|free|skip|pnot)",
    "avi": rb"RIFF.{4}AVI ",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "PDF": rb"(?:\xef\xbb\xbf)?\s*%PDF-",
}
VIDEO = ("mov", "avi", "matroska")


def kind_of(head: bytes) -> str | None:
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL)), None)
