"""Tell a file's format from its first bytes. Its name plays no part."""

import re

HEAD = 1024  # bytes

# A transport stream has no header, and may be cut anywhere. It is known by four packets in a row, in any of their
# three sizes, and by bytes that no text has.
_PACKET = rb"G[\0-\x7f].[\x10-\x3f]"
_PACKETS = b"|".join(b"(?:%b.{%d}){3}%b" % (_PACKET, size - 4, _PACKET) for size in (188, 192, 204))

# The first that matches wins. The names are Pillow's for the images that it knows, and FFmpeg's for video.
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
    "JPEG2000": rb"\0\0\0\x0cjP  \r\n\x87\n(?!.{4}ftypmj)|\xff\x4f\xff\x51",
    "JXL": rb"\0\0\0\x0cJXL \r\n\x87\n|\xff\x0a",
    "mov": rb".{4}ftyp(?!M4[ABP] |crx )|.{4}jP  .{8}ftypmj|[^\t-~].{3}(?:moov|mdat|wide|free|skip|pnot)",
    "avi": rb"RIFF.{4}AVI ",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "PDF": rb"(?:\xef\xbb\xbf)?\s*%PDF-",
    "mpeg": rb"(?:IMKH.{36})?\0\0\x01\xba",  # Some recorders put a header of their own first.
    "flv": rb"FLV\x01",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
    "mxf": rb"\x06\x0e\x2b\x34\x02\x05\x01\x01\x0d\x01\x02",
    # A bare stream starts with its parameters, or with a delimiter and the next unit.
    "h264": rb"\0{2,3}\x01(?:[\x27\x47\x67][BMXdnz\xf4]|\x09.\0{2,3}\x01)",
    "hevc": rb"\0{2,3}\x01(?:\x40\x01\x0c|\x46\x01.\0{2,3}\x01)",
    # As a network camera sends it. Bare frames start like one JPEG, and jpeg.py tells them from it.
    "mjpeg": rb"\s*--[^\n]+\n(?:[\w-]+:[^\n]*\n)+\r?\n\xff\xd8\xff",
    "mpegts": rb"(?=.*[\0\xff]).{0,203}?(?:%b)" % _PACKETS,
}
VIDEO = ("mov", "avi", "matroska", "mpeg", "flv", "asf", "mxf", "h264", "hevc", "mjpeg", "mpegts")
LIVE = ("h264", "hevc", "mjpeg", "mpegts")  # mere streams, with no index and no end to check


def kind_of(head: bytes) -> str | None:
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL)), None)
