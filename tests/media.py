"""Symbols with any segments, clips and PDFs, made with none of the code under test."""

import io
import struct
import zlib
from fractions import Fraction
from functools import reduce
from operator import xor

import av
import numpy as np
import pypdf
import qrcode
import reedsolo
import tifffile
from PIL import Image
from qrcode.base import rs_blocks


def locked(picture, password):
    """A PDF of a picture. An empty password locks it only against editing."""
    Image.fromarray(picture).save(plain := io.BytesIO(), "PDF", resolution=150)
    writer = pypdf.PdfWriter(clone_from=plain)
    writer.encrypt(password, "the owner's", algorithm="RC4-128")
    writer.write(file := io.BytesIO())
    return file.getvalue()


def eci(number):
    return "0111" + (f"{number:08b}" if number < 128 else f"10{number:014b}")


def in_bytes(data, count_bits=8):
    return f"0100{len(data):0{count_bits}b}" + "".join(f"{byte:08b}" for byte in data)


def part(number, total, whole):
    return f"0011{number - 1:04b}{total - 1:04b}{reduce(xor, whole):08b}"


def drawn(bits, version=3, level=qrcode.ERROR_CORRECT_M, mask=0):
    """The symbol that holds a string of bits, at 4 pixels a module and with its quiet zone."""
    blocks = rs_blocks(version, level)
    bits += "0000" + "0" * (-(len(bits) + 4) % 8)
    stream = io.BytesIO(int(bits, 2).to_bytes(len(bits) // 8) + b"\xec\x11" * 1500)
    data = [stream.read(block.data_count) for block in blocks]
    count = blocks[0].total_count - blocks[0].data_count
    checks = [reedsolo.RSCodec(count).encode(block)[-count:] for block in data]
    code = qrcode.QRCode(version, level, box_size=4, mask_pattern=mask)
    code.data_cache = [
        b[i] for group in (data, checks) for i in range(len(group[-1])) for b in group if b[i:]
    ]
    code.make(fit=False)
    return np.array(code.make_image().convert("L"))


def split(whole, total, prefix=""):
    """A message's symbols, in its order."""
    size = -(-len(whole) // total)
    pieces = [whole[size * i : size * (i + 1)] for i in range(total)]
    return [drawn(part(i, total, whole) + prefix + in_bytes(piece)) for i, piece in enumerate(pieces, 1)]


def interlaced_png(rgb):
    passes = [
        (0, 0, 8, 8),
        (0, 4, 8, 8),
        (4, 0, 8, 4),
        (0, 2, 4, 4),
        (2, 0, 4, 2),
        (0, 1, 2, 2),
        (1, 0, 2, 1),
    ]
    rows = b"".join(b"\0" + row.tobytes() for y, x, down, across in passes for row in rgb[y::down, x::across])
    header = struct.pack(">II5B", rgb.shape[1], rgb.shape[0], 8, 2, 0, 0, 1)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
    )


def saved(array, kind, mode=None, **options):
    image = Image.fromarray(array)
    (image.convert(mode) if mode else image).save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def tiff_of(array, **options):
    tifffile.imwrite(file := io.BytesIO(), array, **options)
    return file.getvalue()


def clip(frames, kind="mp4", codec="libx264", pixels="yuv420p", *, rate=10, aspect=1, more=(), **options):
    """The bytes of a clip, from grey, RGB or RGBA frames. `more` has the frames of each further stream."""
    file = io.BytesIO()
    with av.open(file, "w", kind, options=options) as container:
        container.metadata["title"] = "a title"
        quiet = {"x265-params": "log-level=none"} if codec == "libx265" else {}
        streams = [(container.add_stream(codec, rate, dict(quiet)), each) for each in (frames, *more)]
        for stream, shown in streams:
            context = stream.codec_context
            (context.height, context.width), context.pix_fmt = shown[0].shape[:2], pixels
            context.sample_aspect_ratio = Fraction(aspect)
        for stream, shown in streams:
            for frame in shown:
                layout = "rgba" if frame.shape[2:] == (4,) else "rgb24"
                given = av.VideoFrame.from_ndarray(
                    np.ascontiguousarray(frame), layout if frame.ndim > 2 else "gray"
                )
                container.mux(stream.encode(given.reformat(format=layout)))
            container.mux(stream.encode())
    return file.getvalue()


def with_matrix(mp4, a, b, c, d):
    """The clip, with a display matrix that shows the stored point (x, y) at (ax + cy, bx + dy)."""
    at = mp4.index(b"tkhd") + 44
    return mp4[:at] + struct.pack(">5i", *(2**16 * entry for entry in (a, b, 0, c, d))) + mp4[at + 20 :]


def pdf(*objects):
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % pair for pair in enumerate(objects, 1))
    return b"%PDF-1.7\n" + body + b"trailer<</Root 1 0 R>>"


def drawing(size, codes, turn=0):
    """A PDF page of `size` points. Each code is (modules, x, y, pitch), in points from the upper left."""
    marks = [
        b"q %f 0 0 %f %f %f cm %s f Q"
        % (
            pitch,
            -pitch,
            x,
            size[1] - y,
            b" ".join(b"%d %d 1 1 re" % (j, i) for i, j in np.argwhere(modules < 0)),
        )
        for modules, x, y, pitch in codes
    ]
    content = b"\n".join(marks)
    return pdf(
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 %f %f]/Rotate %d/Contents 4 0 R>>" % (*size, turn),
        b"<</Length %d>>stream\n%s\nendstream" % (len(content), content),
    )
